from pathlib import Path

import numpy as np
import pytest

from huecli.core.model.backbone import hidden_states, token_grid
from huecli.hub.models import BACKBONE
from tests.support import gap


@pytest.mark.backbone
def test_the_port_gives_what_the_transformers_library_does():
    """The file has every fourth channel of `hidden_states` 4, 8 and 12 of its `Dinov2Model`.

    The gray went in as R, G and B with ImageNet's mean and deviation. Our GELU is approximate.
    """
    with np.load(Path(__file__).with_name("transformers_reference.npz")) as file:
        gray, states = np.float32(file["gray"]), file["states"]
    for ours, theirs in zip(hidden_states(BACKBONE.tensors(), gray), states, strict=True):
        assert gap(ours[:, ::4], theirs) < 0.03 * theirs.std()


@pytest.mark.backbone
def test_the_weights_are_the_files_own_pages():
    assert not any(
        each.flags.owndata or each.flags.writeable for each in BACKBONE.tensors().values()
    )


@pytest.mark.parametrize("shape", [(1, 1), (400, 600), (3, 10**6), (10**6, 1)])
def test_no_shape_gets_many_more_tokens_than_asked(shape):
    assert 200 < np.prod(token_grid(shape, 450)) < 500

import io
import pickle

import numpy as np
import pytest
from scipy.ndimage import correlate

import huecli
from huecli.core.network import efficientnet, weights
from huecli.errors import FileError
from tests.support import gap, gray_of, grid_hints, sample, scaled

CAT = gray_of(sample("chelsea"))


def test_the_whole_network_sees_a_cat():
    (cells,) = efficientnet.activations(np.float32(scaled(CAT, 224, 224)), (15,))
    table = weights.read_tensors()
    head = efficientnet.layer(table, "_conv_head", "_bn1")
    pooled = np.clip(cells @ head.weights[0, 0] + head.bias, 0, 6).mean(axis=(0, 1))
    best = np.argsort(table["_fc.weight"] @ pooled + table["_fc.bias"])[-3:]
    assert set(best) == {281, 282, 285}  # ImageNet's tabby, tiger cat and Egyptian cat


@pytest.mark.parametrize("index", [1, 2, 3, 4])
def test_a_block_matches_plain_convolutions(index):
    expand, depthwise, project, stride = block = efficientnet.blocks()[index]
    cells = np.random.default_rng(0).standard_normal((13, 10, len(expand.weights)), np.float32)
    wide = np.clip(cells @ expand.weights + expand.bias, 0, 6)
    filtered = np.dstack(
        [
            correlate(wide[..., k], depthwise.weights[..., k], mode="mirror")
            for k in range(wide.shape[2])
        ]
    )
    expected = np.clip(filtered + depthwise.bias, 0, 6) @ project.weights + project.bias
    expected = expected[::2, ::2] if stride == 2 else expected + cells
    assert gap(efficientnet._apply(block, cells), expected) < 1e-3


def test_other_weights_are_refused(tmp_path):
    (tmp_path / "a.pth").write_bytes(b"other")
    with pytest.raises(FileError, match=r"a\.pth: .*SHA-256.*features=plain"):
        weights.read_checked(tmp_path / "a.pth")


def test_no_other_name_is_unpickled():
    with pytest.raises(pickle.UnpicklingError, match="BytesIO is not admitted"):
        weights.parse(pickle.dumps(io.BytesIO))


@pytest.mark.parametrize("keys", [{"preset": "fast"}, {"preset": "paper"}, {"features": "plain"}])
@pytest.mark.filterwarnings("ignore:stopped at the cap")
def test_who_never_runs_the_network(monkeypatch, photo, keys):
    monkeypatch.setattr(efficientnet, "blocks", lambda: pytest.fail("the network ran"))
    gray, marks = gray_of(photo), grid_hints(photo)
    huecli.colorize_scribbles(gray, marks, iterations=2, **keys)
    huecli.colorize_exemplar(gray, photo, marks, iterations=2, **keys)
    huecli.colorize_scribbles(photo, marks, recolor=True, features="plain")
    with pytest.raises(pytest.fail.Exception):
        huecli.colorize_scribbles(gray, marks)

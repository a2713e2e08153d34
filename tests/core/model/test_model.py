from pathlib import Path

import numpy as np
import pytest

from huecli.core.model import layers
from huecli.core.model.appraiser import Appraiser
from huecli.core.model.backbone import Tokens
from huecli.core.model.description import Description
from huecli.core.model.film_head import embeddings_for, narrowed, tone_and_place
from huecli.core.model.guesser import logits_for
from huecli.core.model.layers import resampled
from huecli.core.model.masker import POINTS, Ground, Masker
from huecli.core.model.palette import Palette
from huecli.core.model.process import MARKS
from huecli.core.model.source import SourceSamples, likely
from huecli.errors import FileError
from huecli.hub.models import BACKBONE
from tests.support import gap, noise_image


@pytest.fixture(scope="module")
def stored():
    """What training/export.py had PyTorch compute."""
    with np.load(Path(__file__).with_name("model_reference.npz")) as file:
        return dict(file)


def made_up(*shape):
    return np.float32(np.random.default_rng(0).normal(0, 0.5, shape))


TOKENS = Tokens(made_up(3, 4, 1152), made_up(384))


def test_every_estimate_matches_pytorchs(stored):
    gray, (y, x), tints = np.float32(stored["gray"]), stored["pixels"].T, stored["tints"]
    description, trust = Description(gray, TOKENS, gray), np.ones(len(tints))
    cells, known, palette = description.cells, description.at(y, x, gray[y, x]), Palette(tints)
    marked = palette.settle(MARKS.estimate(cells, known, palette.values, trust), "mark")
    ours = {
        "mean": cells.mean[::5],
        "marked": marked[::5],
        "transferred": likely(cells, SourceSamples(known, tints, trust))[::5],
        "sharpened": description.sharpened(description.planes(marked))[:, ::7, ::7],
    }
    for name, values in ours.items():
        assert stored[name].std() > 1
        assert gap(values, stored[name]) < 0.5, name  # the weights are stored in 16 bits


def test_the_guesser_matches_pytorchs(stored):
    tone = (np.float32(stored["gray"]).reshape(24, 4, 32, 4).mean(axis=(1, 3)) - 127) / 128
    assert stored["logits"].std() > 1
    assert gap(logits_for(TOKENS, tone).reshape(24 * 32, -1)[::37], stored["logits"]) < 0.05


def test_the_film_head_matches_pytorchs(stored):
    tone = np.float32(stored["gray"]).reshape(24, 4, 32, 4).mean(axis=(1, 3))
    cells = np.dstack(
        [
            embeddings_for(20 * made_up(24, 32, 80), resampled(narrowed(TOKENS.cells), (24, 32))),
            tone_and_place(tone),
        ]
    )
    assert stored["film"].std() > 1
    assert gap(cells.reshape(24 * 32, -1)[::37], stored["film"]) < 0.02 * stored["film"].std()


def test_the_masker_matches_pytorchs(stored):
    masker = Masker(Ground(made_up(24, 32, 46), None), TOKENS)
    logits = masker.logits(made_up(24, 32, 12), np.tile(np.arange(POINTS), (2, 1)))
    assert stored["mask"].std() > 0.1
    assert gap(logits, stored["mask"]) < 0.05 * stored["mask"].std()


def test_the_appraiser_matches_pytorchs(stored):
    appraiser = Appraiser(127 + 50 * np.moveaxis(made_up(88, 88, 3), 2, 0))
    assert gap(appraiser.kinds, stored["kinds"]) < 0.02
    assert gap(appraiser.bare(), stored["bare"]) < 0.05
    unfaded, uneven = appraiser.unfaded(made_up(22, 22, 4))
    assert gap(uneven, stored["uneven"]) < 0.02
    assert gap(unfaded[::5, ::5], stored["unfaded"]) < 0.03 * stored["unfaded"].std()


@pytest.mark.parametrize("contents", [None, b"", b"PK\3\4 and no more", b"no archive"])
def test_damaged_weights_get_advice_that_works(monkeypatch, tmp_path, contents):
    monkeypatch.setattr(layers, "files", lambda package: tmp_path)
    (tmp_path / "weights").mkdir()
    if contents is not None:
        (tmp_path / "weights/head.npz").write_bytes(contents)
    with pytest.raises(FileError, match=r"head\.npz: .* install huecli again"):
        layers.learned.__wrapped__()


@pytest.mark.parametrize("name", ["head", "guesser", "masker", "film", "appraiser"])
def test_the_weights_are_small_and_hold_only_numbers(name):
    path = Path(layers.__file__).parent / "weights" / f"{name}.npz"
    with np.load(path, allow_pickle=False) as file:
        assert {array.dtype.kind for array in file.values()} == {"f"}
    assert path.stat().st_size < 3e6


@pytest.mark.parametrize("backbone", [pytest.param(True, marks=pytest.mark.backbone), False])
@pytest.mark.parametrize("shape", [(1, 1), (3, 70), (20_000, 2)])
def test_any_size_is_described_in_bounded_cells(shape, backbone):
    description = Description.of(np.float32(noise_image(*shape)), BACKBONE if backbone else None)
    assert np.prod(description.grid) < 15_000
    assert all(np.isfinite(field).all() for field in description.cells)


def test_a_share_that_counts_negatively_gives_no_opposite_hue():
    palette = Palette(np.float32([[60, 0], [0, 0]]))
    red = palette.values[0, 2:]
    tints = palette.settle(np.float32([[0, 0, *(1.4 - 1.8 * red)], [0, 0, *red]]), "mark")
    assert gap(tints, [[0, 0], [60, 0]]) < 0.1

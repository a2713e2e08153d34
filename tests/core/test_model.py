from pathlib import Path

import numpy as np
import pytest

from huecli.core.model import head
from huecli.core.model.description import Description
from huecli.core.model.film_head import embeddings_for
from huecli.core.model.palette import Palette
from huecli.core.model.process import MARKS
from huecli.core.model.source import SourceSamples, likely
from tests.support import gap, noise_image


@pytest.fixture(scope="module")
def stored():
    """What training/export.py had PyTorch compute."""
    with np.load(Path(__file__).with_name("model_reference.npz")) as file:
        return dict(file)


def test_every_estimate_matches_pytorchs(stored):
    gray, (y, x), tints = np.float32(stored["gray"]), stored["pixels"].T, stored["tints"]
    description, trust = Description(gray, pixels=gray.size), np.ones(len(tints))
    cells, known, palette = description.cells, description.at(y, x, gray[y, x]), Palette(tints)
    marked = palette.settle(MARKS.estimate(cells, known, palette.values, trust), "mark")
    ours = {
        "mean": cells.mean[::5],
        "marked": marked[::5],
        "transferred": likely(cells, SourceSamples(known, tints, trust))[::5],
        "sharpened": description.sharpened(description.planes(marked))[:, ::7, ::7],
    }
    for name, values in ours.items():
        assert stored[name].std() > 3
        assert gap(values, stored[name]) < 0.5, name  # the weights are stored in 16 bits


def test_the_film_head_matches_pytorchs():
    with np.load(Path(__file__).with_name("film_model_reference.npz")) as file:
        gray, cells = np.float32(file["gray"]), file["cells"]
    assert cells.std() > 1
    assert gap(embeddings_for(gray).reshape(-1, cells.shape[1])[::7], cells) < 0.05


@pytest.mark.parametrize("name", ["weights.npz", "film_weights.npz"])
def test_the_weights_are_small_and_hold_only_numbers(name):
    path = Path(head.__file__).with_name(name)
    with np.load(path, allow_pickle=False) as file:
        assert {array.dtype.kind for array in file.values()} == {"f"}
    assert path.stat().st_size < 3e6


@pytest.mark.parametrize("network", [True, False])
@pytest.mark.parametrize("shape", [(1, 1), (3, 70), (20_000, 2)])
def test_any_size_is_described_in_bounded_cells(shape, network):
    description = Description(np.float32(noise_image(*shape)), network)
    assert np.prod(description.grid) < 15_000
    assert all(np.isfinite(field).all() for field in description.cells)


def test_a_share_that_counts_negatively_gives_no_opposite_hue():
    palette = Palette(np.float32([[60, 0], [0, 0]]))
    red = palette.values[0, 2:]
    tints = palette.settle(np.float32([[0, 0, *(1.4 - 1.8 * red)], [0, 0, *red]]), "mark")
    assert gap(tints, [[0, 0], [60, 0]]) < 0.1

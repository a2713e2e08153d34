"""A few steps of `make model`, in a copy of the checkout. `make model-test` runs this."""

import os
import shutil
import subprocess
import sys
from itertools import repeat

import numpy as np
import pytest

from tests.support import ROOT, gray_of, sample, save, scaled

WEIGHTS = "huecli/core/model/weights"


@pytest.fixture
def python(tmp_path):
    for name in "huecli", "training", "configs", "sample_images", "tests":
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    return lambda line: subprocess.run(
        [sys.executable, "-m", *line.split()], cwd=tmp_path, capture_output=True, text=True,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
    )  # fmt: skip


def test_a_folder_becomes_weights_that_the_package_runs_as_pytorch_does(python, tmp_path):
    cup = scaled(sample("coffee"), 300, 200)
    save(tmp_path / "photos/things/cup.jpg", cup)
    save(tmp_path / "photos/things/labels/cup.png", np.uint8(cup[..., 0] > 2 * cup[..., 1]))
    save(tmp_path / "photos/things/gray.jpg", gray_of(cup))
    save(tmp_path / "photos/people/astronaut.png", sample("astronaut"))
    (tmp_path / "photos/people/damaged.jpg").write_text("no picture")
    done = python("training photos --steps 2 --float32 --threads 2")
    assert done.returncode == 0, done.stderr
    views = sorted(path.name for path in tmp_path.glob("out/model/views/*/*"))
    assert views == ["astronaut.0.npz", "astronaut.1.npz", "cup.0.npz", "cup.1.npz"]
    for shipped in (ROOT / WEIGHTS).iterdir():
        with np.load(shipped) as old, np.load(tmp_path / WEIGHTS / shipped.name) as new:
            assert {k: v.shape for k, v in new.items()} == {k: v.shape for k, v in old.items()}
            assert not any(np.array_equal(new[k], old[k]) for k in old if old[k].ndim == 2)
    checked = python("pytest tests/core/model -k pytorch -p no:cacheprovider")
    assert checked.returncode == 0, checked.stdout


def test_one_network_is_refined_from_its_weights_and_the_others_are_left(python, tmp_path):
    save(tmp_path / "photos/astronaut.png", sample("astronaut"))
    done = python("training photos --refine --only guesser --steps 1 --keep 0.5 --float32")
    assert done.returncode == 0, done.stderr
    assert [path.name for path in tmp_path.glob("out/model/*.pt")] == ["guesser-refined.pt"]
    for shipped in (ROOT / WEIGHTS).iterdir():
        is_same = shipped.read_bytes() == (tmp_path / WEIGHTS / shipped.name).read_bytes()
        assert is_same == (shipped.stem != "guesser")
    with (
        np.load(ROOT / WEIGHTS / "guesser.npz") as old,
        np.load(tmp_path / WEIGHTS / "guesser.npz") as new,
    ):
        assert min(np.corrcoef(new[k].ravel(), old[k].ravel())[0, 1] for k in old) > 0.99
    checked = python("pytest tests/core/model -k pytorch -p no:cacheprovider")
    assert checked.returncode == 0, checked.stdout


def test_an_album_page_has_neutral_paper_between_its_prints():
    from training.album import album_page

    red = np.full((60, 60, 4), (200, 30, 30, 0), np.uint8)
    for seed in range(5):
        page = album_page(repeat(red), 128, np.random.default_rng(seed))
        strength = np.ptp(page[..., :3], axis=2)
        assert np.mean(strength == 0) > 0.1
        assert np.mean(strength > 160) > 0.1


def test_a_made_up_drawing_has_a_number_for_each_thing():
    from training.drawings import drawing

    for seed in range(5):
        view = drawing(np.random.default_rng(seed))
        assert view[..., 3].min() == 1
        assert np.ptp(view[..., 3]) < 40


@pytest.mark.backbone
def test_the_backbone_in_pytorch_gives_the_tokens_of_that_in_numpy():
    import torch

    from huecli.core.model.backbone import tokens_of
    from huecli.hub.models import BACKBONE
    from training.backbone import Backbone

    gray = np.float32(sample("camera"))
    cells, _ = Backbone(BACKBONE.tensors(), torch.float32)([gray], 5)
    ours = tokens_of(BACKBONE.tensors(), gray, (5, 5)).cells
    assert np.abs(cells[0] - ours).max() < 1 / 32  # a step

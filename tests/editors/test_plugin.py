"""The plug-in in a real Krita, installed from its zip by Krita's own importer."""

import subprocess
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import pytest

from tests.editors.programs import in_krita, krita_resources
from tests.oracles import LUMA
from tests.support import PROGRAM, ROOT, SAMPLES, gap, load, psnr, sample, save

GRAY = sample("astronaut_gray")
SELECTION = 100, 50, 200, 300


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plugin")


@pytest.fixture(scope="module")
def seen(folder):
    archive = folder / "huecli_krita.zip"
    subprocess.run([sys.executable, ROOT / "krita_plugin" / "build.py", archive], check=True)
    resources = str(krita_resources(folder))
    assert in_krita("import_plugin", folder, str(archive), resources) == ["huecli_krita"]
    save(folder / "deep.png", GRAY * np.uint16(257))
    subprocess.run(
        [*PROGRAM, "specify", "deep.png", "--curve=1", "--depth=16", "--srgb", "-o", "rgb16.png"],
        cwd=folder,
        check=True,
    )
    program = str(Path(sys.executable).with_name("huecli"))
    usual = {"program": program, "options": "", "picture": str(SAMPLES / "astronaut_gray.png")}
    runs = {
        "whole": usual | {"options": "--layers things"},
        "selected": usual | {"selection": SELECTION},
        "sixteen": usual | {"picture": "rgb16.png"},
        "wrong": usual | {"options": "--source 'no such file.png'"},
        "missing": usual | {"program": "no-such-huecli"},
        "canceled": usual | {"cancel": True},
    }
    return in_krita("use_plugin", folder, runs)


@pytest.fixture(scope="module")
def guess(folder):
    line = [*PROGRAM, "colorize", SAMPLES / "astronaut_gray.png", "-o", folder / "guess.png"]
    subprocess.run(line, check=True)
    return load(folder / "guess.png")


def test_the_picture_is_colored_into_new_layers(folder, seen, guess):
    assert seen["whole"]["layers"]["huecli"][:2] == ["Base color [huecli]", "thing 1"]
    assert list(seen["whole"]["layers"]) == ["Background", "huecli"]
    result = load(folder / "whole.png")[..., :3]
    assert psnr(result, guess) > 45
    assert gap(result @ LUMA, GRAY) <= 1.5


def test_the_window_is_not_blocked(seen):
    assert not seen["whole"]["was_modal"]
    assert seen["whole"]["steps_while_running"] > 5


def test_only_the_selection_is_colored(folder, seen, guess):
    left, top, width, height = SELECTION
    inside = np.zeros(GRAY.shape, bool)
    inside[top : top + height, left : left + width] = True
    result = load(folder / "selected.png")[..., :3]
    assert (result == GRAY[..., None])[~inside].all()
    assert psnr(result[inside], guess[inside]) > 45


def test_sixteen_bits_stay(folder, seen, guess):
    result = imagecodecs.imread(folder / "sixteen.png")[..., :3]
    assert result.dtype == np.uint16
    assert psnr(result / 257, guess) > 45


def test_errors_are_shown_and_change_nothing(folder, seen):
    [message] = seen["wrong"]["messages"]
    assert "huecli: error: no such file.png: cannot be read" in message
    [message] = seen["missing"]["messages"]
    assert "'no-such-huecli' could not be started" in message
    assert seen["canceled"]["messages"] == []
    for name in "wrong", "missing", "canceled":
        assert list(seen[name]["layers"]) == ["Background"]
        assert (np.atleast_3d(load(folder / f"{name}.png"))[..., 0] == GRAY).all()

"""Layered results in the real Krita and GIMP, and the way back."""

import json

import numpy as np
import pytest

from tests.editors.measure import PHOTOGRAPHS, measure
from tests.editors.programs import in_krita
from tests.files.layers.documents import GREEN
from tests.oracles import LUMA
from tests.support import SAMPLES, gap, hue_of, layer_of, load, psnr, sample, save

LEAST_DECIBELS = {
    ("Krita", "psd"): 50,
    ("Krita", "ora"): 50,
    ("psd-tools", "psd"): 45,
    ("GIMP", "psd"): 30,  # its LCh Color keeps another luminance
    ("GIMP", "ora"): 22,  # and so does its HSL Color
}


def test_each_editor_shows_the_flat_result(tmp_path):
    scores = measure(PHOTOGRAPHS, tmp_path)
    assert {reader for reader, _, _ in scores} == {"Krita", "psd-tools", "GIMP"}
    assert {key: each for key, each in scores.items() if min(each) < LEAST_DECIBELS[key[:2]]} == {}


@pytest.mark.parametrize("suffix", ["psd", "ora"])
def test_a_layer_that_is_recolored_and_masked_in_krita_comes_back(cli, tmp_path, suffix):
    gray, scan = sample("astronaut_gray"), SAMPLES / "astronaut_gray.png"
    save("stroke.png", layer_of(gray.shape, (np.s_[300:306, 100:140], (40, 70, 200))))
    cli("colorize -o guess.png", scan)
    cli(f"colorize --scribbles stroke.png -o layers.{suffix}", scan)
    [name] = json.loads(cli(f"colorize --regions layers.{suffix} --json -o before.png", scan).out)[
        "region_names"
    ]
    added, erased = (300, 20, 30, 30), (100, 290, 20, 30)
    outputs = [f"edited.{suffix}", "krita.png"]
    in_krita("edit", tmp_path, f"layers.{suffix}", name, added, erased, outputs)
    ending = cli(f"colorize --regions edited.{suffix} -o out.png", scan)
    assert (ending.status, ending.err) == (0, "")
    result = load("out.png")
    assert abs(hue_of(result[303, 130]) - hue_of(GREEN)) < 3
    assert abs(hue_of(result[35, 315]) - hue_of(GREEN)) < 3
    assert (result[290:320, 100:120] == load("guess.png")[290:320, 100:120]).all()
    assert gap(result @ LUMA, gray) <= 0.5
    assert psnr(result, load("krita.png")[..., :3]) > 45

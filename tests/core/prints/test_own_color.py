"""`--old-color`: what becomes of a still's own color."""

import json

import numpy as np
import pytest

import huecli
from huecli.core.prints.own_color import discarded_color, kinds_of
from tests.oracles import LUMA
from tests.prints import (
    CUP,
    PORTRAIT,
    blot,
    faded,
    mounted,
    pale,
    poorly_copied,
    sepia,
    signed,
    stained,
)
from tests.support import as_jpeg, chroma_of, gap, gray_of, load, rounded, sample, save

CREAM, CAT = (226, 208, 170), sample("chelsea")
AGINGS = {
    "gray": lambda rgb: pale(rgb, 0),
    "sepia": sepia,
    "split-toned": lambda rgb: rounded(pale(rgb, 0) * [0.9, 0.8, 0.45] + [0, 20, 70]),
    "unevenly faded": lambda rgb: rounded(
        pale(rgb, 0) * (1 + np.linspace(0.2, 1.5, rgb.shape[1])[:, None] * [0.1, -0.02, -0.2])
    ),
    "stained": lambda rgb: stained(sepia(rgb)),
    "signed": lambda rgb: signed(sepia(rgb)),
    "poorly copied": lambda rgb: poorly_copied(pale(rgb, 0)),
    "cream mount": lambda rgb: mounted(pale(rgb, 0), CREAM),
    "gray mount": lambda rgb: mounted(sepia(rgb), 130),
    "album": lambda rgb: np.tile(mounted(pale(rgb, 0), CREAM), (2, 3, 1)),
}


@pytest.mark.parametrize("aging", AGINGS)
@pytest.mark.parametrize("photo", [PORTRAIT, CUP], ids=["portrait", "cup"])
def test_a_monochrome_print_is_one_however_blemished(photo, aging):
    assert not kinds_of(as_jpeg(AGINGS[aging](photo), 90)).has_color


@pytest.mark.parametrize(
    "photo",
    [
        pale(PORTRAIT, 0.25),
        pale(CUP, 0.4),
        faded(PORTRAIT),
        mounted(stained(PORTRAIT), CREAM),
        sample("astronaut")[40:170, 175:270],
    ],
    ids=["pale portrait", "pale cup", "faded", "stained and mounted", "a face alone"],
)
def test_a_color_photograph_is_one_however_pale(photo):
    assert kinds_of(photo).has_color


def test_what_transparency_hides_has_no_say():
    hidden = np.dstack([np.hstack([pale(PORTRAIT, 0), PORTRAIT]), np.zeros((256, 512), np.uint8)])
    hidden[:, :256, 3] = 255
    assert not kinds_of(hidden).has_color


@pytest.mark.backbone
def test_a_toning_is_replaced_in_silence_and_a_small_tint_with_a_note(caplog):
    huecli.colorize(as_jpeg(sepia(PORTRAIT), 90))
    assert (caplog.text, discarded_color(sepia(CUP))) == ("", [])
    rouged = rounded(sepia(PORTRAIT) + blot(PORTRAIT, 0.25, 0.4, 0.025) * [30, -14, -6])
    huecli.colorize(rouged)
    assert "--old-color tints keeps hand coloring" in caplog.text
    assert "--old-color tints" in discarded_color(rouged)[0]


def test_keep_and_replace_overrule_the_judgment(caplog):
    assert (huecli.colorize(sepia(PORTRAIT), old_color="keep") == sepia(PORTRAIT)).all()
    assert "little color to keep; --old-color replace" in caplog.text
    anew = huecli.colorize(PORTRAIT, old_color="replace")
    assert gap(anew, huecli.colorize(PORTRAIT @ LUMA / 255)) <= 1
    assert "--old-color keep keeps all" in caplog.text


def test_a_mixed_folder_is_safe_and_each_note_names_the_other_way(cli):
    prints = {"color": PORTRAIT, "faded": faded(PORTRAIT), "stained": stained(sepia(PORTRAIT))}
    for name, pixels in prints.items():
        save(f"box/{name}.png", pixels)
    records = [*map(json.loads, cli("colorize box -o out --json").out.splitlines())]
    color, old, stain = (" ".join(record["notes"]) for record in records)
    assert [(load(f"out/{n}.png") == prints[n]).all() for n in prints] == [True, True, False]
    assert [record["parameters"].get("guessed") for record in records] == [None, None, True]
    assert ("--old-color replace" in color, "restore" in color) == (True, False)
    assert "--old-color restore" in old
    assert "--old-color keep" in stain


@pytest.mark.backbone
@pytest.mark.parametrize("paper", [lambda rgb: pale(rgb, 0), sepia], ids=["gray", "sepia"])
def test_tints_are_kept_and_the_rest_is_guessed(paper, caplog):
    cover, plain = blot(PORTRAIT, 0.7, 0.3, 0.15), paper(PORTRAIT)
    tinted = huecli.specify(rounded(plain + cover * [-35, 8, 50]), plain)
    result, guess = huecli.colorize(tinted, old_color="tints"), huecli.colorize(gray_of(plain))
    within = (blot(PORTRAIT, 0.7, 0.3, 0.1)[..., 0] == 1) & (chroma_of(tinted) > 30)
    assert np.abs(result - tinted.astype(int))[within].mean() < 0.5
    assert np.abs(result - guess.astype(int))[:110].mean() < 1
    assert gap(result @ LUMA, tinted @ LUMA) <= 0.501
    assert not caplog.text
    huecli.colorize(plain, old_color="tints")
    assert "no hand coloring was found" in caplog.text


def test_a_tint_that_thins_out_meets_the_guess_without_a_gray_seam():
    plain, cover = pale(CUP, 0), blot(CUP, 0.75, 1.2, 0.17)
    guess = huecli.colorize(plain)
    tinted = huecli.specify(rounded(plain + cover * (guess - plain.astype(float))), plain)
    rim = (cover[..., 0] > 0) & (cover[..., 0] < 0.7)
    kept = chroma_of(huecli.colorize(tinted, old_color="tints"))[rim].mean()
    assert kept > 0.75 * chroma_of(guess)[rim].mean()


@pytest.mark.parametrize("photo", [CAT, pale(CAT, 0.5)], ids=["sound", "pale"])
def test_a_mount_has_no_say_in_the_judgment(photo):
    assert np.allclose(kinds_of(mounted(photo, CREAM, 60)), kinds_of(photo), atol=0.02)

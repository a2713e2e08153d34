"""A folder of marks or retouching need not have some for every picture."""

import json
import os

import numpy as np
import pytest

from tests.support import gray_of, layer_of, load, save, scaled


@pytest.fixture
def box(cli, photo):
    """Three pictures, of which only `a` has marks. Returns its marks."""
    gray = gray_of(scaled(photo, 45, 30))
    for name in "abc":
        save(f"box/{name}.png", gray)
    marks = layer_of(gray.shape, (np.s_[18:21, 8:12], (30, 60, 220)))
    save("box/a_marks.png", marks)
    return marks


def test_pictures_without_marks_are_guessed_and_counted(cli, box):
    line = "colorize box --scribbles box --save-marks found -o out --json --jobs 1"
    status, out, err = cli(line)
    assert status == 0
    assert err.endswith("3 done, 0 skipped, 0 failed; 2 had no marks\n")
    used = [json.loads(record)["scribbles"] for record in out.splitlines()]
    assert used == [os.path.join("box", "a_marks.png"), None, None]
    assert os.listdir("found") == ["a.png"]
    assert "0 done, 3 skipped" in cli(line, "--skip-existing").err
    cli("colorize box/b.png -o guess.png")
    assert np.array_equal(load("out/b.png"), load("guess.png"))
    assert not np.array_equal(load("out/a.png"), load("guess.png"))


def test_retouching_and_an_exemplars_marks_are_optional_too(cli, box):
    save("box/b_retouch.png", box)
    line = "colorize-exemplar box --source color.png --scribbles box --retouch box --preset fast"
    status, _, err = cli(f"{line} -o out --jobs 1")
    assert status == 0
    assert "2 had no marks" in err
    assert "2 had no retouching" in err


@pytest.mark.parametrize(
    "line",
    ["colorize-scribbles box --scribbles box", "regularize box --mask masks"],
)
def test_a_companion_that_the_result_depends_on_is_still_needed(cli, box, line):
    os.mkdir("masks")
    status, _, err = cli(f"{line} --preset fast -o out --jobs 1")
    assert (status, "has no image named b.*" in err) == (1, True)


def test_a_lone_picture_a_blank_layer_and_a_misspelled_one_get_notes(cli, box):
    save("marks/b_marks.png", 0 * box)
    save("marks/c_mraks.png", box)
    status, _, err = cli("colorize box/a.png --scribbles marks -o a.png")
    assert (status, "a.png: done without marks" in err) == (0, True)
    os.remove("box/a_marks.png")
    status, _, err = cli("colorize box --scribbles marks -o out --jobs 1")
    assert status == 0
    assert "b_marks.png: not used, as it holds no marks" in err
    assert "c_mraks.png: not used, as no input has its name" in err


def test_two_layers_of_one_name_still_fail_their_picture(cli, box):
    save("box/a_marks.tif", box)
    status, _, err = cli("colorize box/a.png --scribbles box -o a.png")
    assert (status, "keep one" in err) == (1, True)

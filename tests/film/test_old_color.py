"""`--old-color` and `--levels` on film."""

import json

import numpy as np
import pytest

import huecli
from tests.clips import pan
from tests.oracles import LUMA
from tests.prints import color_error, faded, pale
from tests.support import chroma_of, gap, gray_of, hue_of, layer_of, load, save

TRUTH = pan("astronaut", 6, start=40)
FADED = faded(TRUTH)


def colored(frames, *keys, **options):
    return np.stack(list(huecli.colorize_film(frames, *keys, preset="fast", **options)))


def test_a_gray_film_with_a_logo_is_colored_with_a_note(caplog):
    frames = pale(TRUTH, 0)
    frames[:, 5:15, 105:122] = 200, 30, 30
    assert chroma_of(colored(frames, guess=True))[:, 20:].mean() > 5
    assert "frames 0-5 lose what color they have; --old-color keep" in caplog.text
    assert (colored(frames, guess=True, old_color="keep") == frames).all()


def test_color_is_kept_unless_it_is_to_be_replaced(caplog):
    assert (colored(FADED, guess=True) == FADED).all()
    assert "--old-color replace" in caplog.text
    assert "look faded; --old-color restore" in caplog.text
    anew = colored(FADED, guess=True, old_color="replace")
    assert gap(anew, colored(FADED @ LUMA / 255, guess=True)) <= 2


def test_a_shot_is_restored_by_one_map():
    result = colored(FADED, old_color="restore")
    assert color_error(result, TRUTH) < 0.65 * color_error(FADED, TRUTH)
    assert gap(result @ LUMA, FADED @ LUMA) <= 0.501
    assert gap(result[0, :, 10:], result[5, :, :-10]) == 0  # it pans by two pixels a frame


def test_a_sound_shot_is_left_nearly_alone_with_a_note(caplog):
    assert color_error(colored(TRUTH, old_color="restore"), TRUTH) < 3
    assert "frames 0-5 hardly look faded, so little changes" in caplog.text


def test_marks_and_sources_work_on_top_of_that():
    plain = colored(FADED, old_color="restore")
    marks = layer_of(FADED.shape[1:], (np.s_[85:92, 15:30], (60, 110, 200)))
    result = colored(FADED, (), {0: marks}, old_color="restore")
    assert 190 < hue_of(result[4, 85:92, 8:22].mean(axis=(0, 1))) < 260
    assert np.abs(result - plain.astype(int))[:, :30, 90:].mean() < 1
    green = huecli.specify(TRUTH[2][..., [1, 0, 2]], gray_of(TRUTH[2]))
    sourced = colored(FADED, source=green, old_color="restore")
    assert color_error(sourced[2], green) < 0.6 * color_error(plain[2], green)


def test_levels_are_the_same_for_a_whole_shot(cli):
    for number, frame in enumerate(FADED):
        save(f"old/{number}.png", frame)
    status, out, _ = cli("colorize-film old --old-color restore --levels --json -o new")
    parameters = json.loads(out)["parameters"]
    assert (status, parameters["old_color"], parameters["levels"]) == (0, "restore", True)
    old, new = FADED @ LUMA, np.stack([load(f"new/{n}.png") for n in range(6)]) @ LUMA
    middle = (new > 5) & (new < 250)
    gain, offset = np.polyfit(old[middle], new[middle], 1)
    assert gain > 1.3
    assert gap((gain * old + offset).clip(0, 255), new) < 0.6  # the fit is not exact


def test_tints_are_for_stills():
    with pytest.raises(ValueError, match="auto, keep, replace, restore or mend, not 'tints'"):
        huecli.colorize_film(FADED, guess=True, old_color="tints")

"""Cuts, the places of keys, and shots of one scene."""

import numpy as np
import pytest

from huecli.core.film.keys.colors import make_key
from huecli.core.film.keys.placing import Fit, fit_to, place
from huecli.core.film.shots.cuts import shots_of, survey
from huecli.core.film.shots.scenes import SceneFinder
from huecli.core.imaging.register import Box
from huecli.errors import UsageError
from huecli.files.film import open_film
from huecli.film.definition import still_settings
from tests.clips import HEIGHT, WIDTH, dialogue, pan, reader, worn
from tests.support import (
    OUTSIDE_DATA,
    as_jpeg,
    gap,
    gray_of,
    load,
    needs_outside_data,
    rounded,
    scaled,
)

CAT, COFFEE = gray_of(pan("chelsea", 20)), gray_of(pan("coffee", 20))


def surveyed(grays):
    film = survey(reader(grays), range(len(grays)))
    return reader(grays), film, shots_of(film)


def starts(*runs):
    return [shot.first for shot in surveyed(np.concatenate(runs))[2]]


@pytest.mark.parametrize("wear", [np.asarray, worn, lambda grays: grays * np.uint16(257)])
def test_cuts_are_found(wear):
    shots = surveyed(wear(dialogue()[1]))[2]
    assert [shot[:2] for shot in shots] == [(0, 7), (8, 15), (16, 23), (24, 31)]
    assert all(shot.first < shot.key < shot.last for shot in shots)


def test_a_fast_pan_is_one_shot():
    assert starts(worn(gray_of(pan("coffee", 12, step=9)))) == [0]


@pytest.mark.parametrize("at", [0, 1, 10, 19])
@pytest.mark.parametrize("flash", [0, 255, rounded(3.0 * CAT[10] + 60), COFFEE[0]], ids=np.mean)
def test_a_flash_is_no_cut_and_no_key(at, flash):
    grays = CAT.copy()
    grays[at] = flash
    [shot] = surveyed(grays)[2]
    assert shot.key != at or np.ndim(flash)


def test_a_fade_is_a_cut_only_to_another_scene():
    def fading(grays):
        return rounded(grays * np.linspace(1, 0, len(grays))[:, None, None])

    out, black = fading(CAT[:10]), 0 * CAT[:4]
    assert starts(out, black, fading(COFFEE[:10])[::-1]) == [0, 12]
    assert starts(out, black, fading(CAT[:9:-1])[::-1]) == [0]


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 2, 300), (5, 40, 40)])
def test_a_blank_or_tiny_film_is_one_shot(shape):
    assert starts(np.zeros(shape, np.uint8)) == [0]


def test_cuts_that_are_given_win():
    film = surveyed(dialogue()[1])[1]
    assert [shot[:2] for shot in shots_of(film, [20, 5, 5])] == [(0, 4), (5, 19), (20, 31)]
    with pytest.raises(UsageError, match="start at 32"):
        shots_of(film, [32])


def test_a_key_is_placed_by_what_has_moved():
    grays = np.concatenate([COFFEE, CAT])
    for number, gray in enumerate(grays):
        gray[40:56, 3 * number :][:, :16] = 250
    key = as_jpeg(scaled(grays[27, 4:, :-6], 183, 138), 70)
    found = place(key.astype(np.float32), *surveyed(worn(grays)))
    assert found.frame == 27
    assert gap(found.fit.box, (-6, 0, 138, 192)) < 1


def test_a_picture_of_something_else_fits_nowhere():
    assert place(COFFEE[0].astype(np.float32), *surveyed(CAT)) is None
    assert fit_to(COFFEE[0].astype(np.float32), CAT[0]).kind == "unlike"


def test_only_a_shot_of_the_same_scene_borrows():
    read, film, shots = surveyed(worn(dialogue()[1]))
    finder, keyed = SceneFinder(read, film), {shots[0]: [0, 7], shots[1]: [9]}
    assert [finder.loan(shot, keyed) for shot in shots[2:]] == [[7, 0], *[[]] * (len(shots) - 3)]
    assert finder.scenes(shots) == dict.fromkeys(shots[:3:2], (shots[0].key, shots[2].key))


def test_what_a_cropped_key_lacks_is_filled_in():
    [color] = pan("chelsea", 1)
    box, way = Box(0, -30, HEIGHT, WIDTH - 30), still_settings("fast")
    whole, cropped = (
        make_key(gray_of(color), (picture, Fit(where, "exact")), [], (48, 64), way)[1:]
        for picture, where in ((color, Box.around(color.shape)), (color[:, 30:], box))
    )
    assert np.abs(cropped - whole)[..., 16:].mean() < 1.5
    assert np.abs(cropped - whole)[..., :15].mean() < 0.4 * np.abs(whole).mean()


@needs_outside_data
def test_a_real_newsreel():
    reel = open_film(str(OUTSIDE_DATA / "film/newsreel.mp4"), 10**8)
    film = survey(reel.frames, reel.numbers)
    shots = shots_of(film)
    assert [shot.first for shot in shots] == [0, 44, 134, 299]
    keys = (gray_of(load(path)) for path in sorted(OUTSIDE_DATA.glob("film/newsreel_keys/*")))
    frames = [place(key.astype(np.float32), reel.frames, film, shots).frame for key in keys]
    assert gap(frames, [5, 99, 194, 351]) <= 2

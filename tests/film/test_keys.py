"""Keys as people make them: misnumbered, cropped, redrawn, doubled, partial and at odds."""

import json

import cv2
import numpy as np
import pytest

import huecli
from huecli.core.film.keys.agreement import odd_keys
from huecli.core.film.keys.placing import place, place_near
from huecli.core.film.shots.cuts import shots_of, survey
from tests.clips import HEIGHT, WIDTH, pan, reader
from tests.oracles import LUMA
from tests.support import gap, gray_of, layer_of, psnr, rounded, save, scaled

COLORS = pan("coffee", 10, step=4)
GRAYS = gray_of(COLORS)
STRANGER = pan("astronaut", 1)[0]


def surveyed(grays):
    film = survey(reader(grays), range(len(grays)))
    return reader(grays), film, shots_of(film)


def colored(keys, scribbles=(), grays=GRAYS):
    return np.stack(list(huecli.colorize_film(grays, keys, scribbles, preset="fast")))


def bent(picture, by=4):
    y, x = np.indices(picture.shape[:2], np.float32)
    places = x + by * np.sin(y / 14), y + by * np.sin(x / 17)
    return cv2.remap(picture, *places, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)


@pytest.fixture
def run(cli):
    """Color the pan, whose frames are numbered from 101, and return its keys' frames and notes."""
    for number, gray in enumerate(GRAYS):
        save(f"gray/scan{101 + number}.png", gray)

    def call(words):
        status, out, err = cli(f"colorize-film gray --preset fast --json -o out {words}")
        assert status == 0, err
        return {key["path"]: key["frame"] for key in json.loads(out)["keys"]}, err

    return call


@pytest.mark.parametrize("named", [0, 4, 5, 6, 9])
def test_a_wrong_number_gives_way_to_the_frame_that_is_shown(named):
    assert place_near(GRAYS[5].astype(np.float32), named, *surveyed(GRAYS)).frame == 5


@pytest.mark.parametrize("named", [3, 4, 5])
def test_the_number_decides_among_frames_that_are_alike(named):
    held = np.repeat(GRAYS[:3], 3, axis=0)
    assert place_near(held[4].astype(np.float32), named, *surveyed(held)).frame == named


def test_numbers_in_names_are_checked_and_given_ones_obeyed(run):
    save("keys/ref_0102_v2.png", COLORS[1])
    save("keys/frame106.png", COLORS[4])
    save("keys/scan101_retouch.png", layer_of(GRAYS[0].shape, (np.s_[:9, :9], (0, 0, 255))))
    save("late.png", COLORS[7])
    frames, err = run("--key keys --key 8=late.png")
    assert frames == {"keys/ref_0102_v2.png": 1, "keys/frame106.png": 4, "late.png": 8}
    assert "frame106.png: placed at frame 4, which it fits better than frame 5" in err
    assert "scan101_retouch.png: passed over" in err
    assert err.count("\n") == 2


def test_of_two_keys_on_a_frame_the_one_given_its_number_counts(run):
    save("a.png", COLORS[3])
    save("b.png", COLORS[3])
    frames, err = run("--key a.png --key 3=b.png")
    assert (frames, "a.png: passed over, as frame 3 has b.png" in err) == ({"b.png": 3}, True)


def test_all_unusable_keys_are_named_at_once(cli, run):
    save("keys/scan103.png", COLORS[2])
    save("keys/extra1.png", STRANGER)
    save("keys/extra2.png", STRANGER[::-1])
    status, _, err = cli(
        "colorize-film gray --key keys --key none.png --key 50=keys/scan103.png -o x"
    )
    assert (status, err.count("\n")) == (1, 1)
    parts = "none.png: cannot be read", "extra1.png, keys/extra2.png: it matches no", "and no 50"
    assert [part for part in parts if part not in err] == []


@pytest.mark.parametrize(("top", "left"), [(0, 0), (16, 21), (32, 42)])
def test_a_key_that_lacks_a_third_is_placed(top, left):
    grays = gray_of(np.concatenate([pan("chelsea", 4), COLORS[:1], pan("astronaut", 4)]))
    key = scaled(grays[4, top : top + 64, left : left + 86], 172, 128).astype(np.float32)
    found = place(key, *surveyed(grays))
    assert found.frame == 4
    assert gap(np.divide(found.fit.box, 2), (-top, -left, HEIGHT - top, WIDTH - left)) < 1


def test_a_redrawn_key_is_bent_back(caplog):
    key = bent(COLORS[0])
    pasted = rounded(key + (GRAYS[0] - key @ LUMA)[..., None])
    [result] = colored([key], grays=GRAYS[:1])
    assert psnr(result, COLORS[0]) > psnr(pasted, COLORS[0]) + 2
    assert "fitted locally" in caplog.text


def test_a_key_that_does_not_fit_is_never_pasted(caplog):
    key = COLORS[0, ::-1, ::-1]
    pasted = rounded(key + (GRAYS[0] - key @ LUMA)[..., None])
    [result] = colored({0: key}, grays=GRAYS[:1])
    assert psnr(result, COLORS[0]) > psnr(pasted, COLORS[0]) + 2
    assert "by likeness" in caplog.text


@pytest.mark.parametrize("is_patch", [True, False])
def test_a_patch_or_marks_correct_what_a_whole_key_gives(is_patch):
    where = np.s_[4:34, 4:34] if is_patch else np.s_[8:14, 8:14]
    layer = layer_of(GRAYS[0].shape, (where, (0, 0, 255)))
    if is_patch:
        layer[..., :3] = rounded(GRAYS[6][..., None] + np.array([-20, 0, 52.5]))
    plain, result = colored({0: COLORS[0]})[6], colored({0: COLORS[0]}, {6: layer})[6]
    assert (plain[11, 11].argmax(), result[11, 11].argmax()) == (0, 2)
    assert psnr(result[60:, 80:], plain[60:, 80:]) > 35


def changed(color, gain=1.0, swap=False):
    gray = gray_of(color)[..., None].astype(np.float32)
    other = color[..., [1, 0, 2]] if swap else color
    return gray + np.float32(gain) * (other - gray_of(other)[..., None].astype(np.float32))


@pytest.mark.parametrize(
    ("changes", "odd"),
    [
        ([{}, {"gain": 0.9}, {}, {}], []),
        ([{}, {"gain": 0.2}, {}, {}], [1]),
        ([{}, {}, {"swap": True}, {}], [2]),
        ([{}, {}, {"swap": True}, {"swap": True}], [1, 2]),
    ],
)
def test_odd_keys_are_found(changes, odd):
    keys = (changed(COLORS[2 * n], **each).transpose(2, 0, 1) for n, each in enumerate(changes))
    assert sorted(odd_keys(keys)) == odd


def test_an_odd_key_is_named(caplog):
    colored({0: COLORS[0], 1: rounded(changed(COLORS[1], 0.2)), 2: COLORS[2]}, grays=GRAYS[:3])
    [note] = caplog.messages
    assert note.startswith("key for frame 1: beside key for frame 0")

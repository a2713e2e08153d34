"""Dissolves and wipes, and shots that have colors of their own."""

import json

import numpy as np
import pytest

import huecli
from huecli.core.film.shots.cuts import shots_of, survey
from tests.clips import HEIGHT, WIDTH, pan, reader, worn
from tests.files.film.reels import decoded, make
from tests.oracles import LUMA
from tests.support import chroma_of, gap, gray_of, load, needs_program, psnr, rounded, save

CAT, COFFEE = pan("chelsea", 28, step=1), pan("coffee", 28, step=1)
Y, X = np.indices((HEIGHT, WIDTH)) + 0.5
RADIUS = np.hypot(Y - HEIGHT / 2, X - WIDTH / 2)
SHARES = {
    "dissolve": lambda done: np.full(X.shape, done),
    "wipe": lambda done: done * WIDTH > X,
    "upward": lambda done: (1 - done) * HEIGHT < Y,
    "iris": lambda done: done * RADIUS.max() > RADIUS,
}


def passing(kind):
    """The cat gives way to the coffee in frames 8 to 19."""
    shares = np.stack([SHARES[kind](done) for done in np.clip((np.arange(28) - 7) / 13, 0, 1)])
    return rounded(CAT + shares[..., None] * (COFFEE - CAT.astype(float)))


def surveyed(grays):
    return survey(reader(grays), range(len(grays)))


@pytest.mark.parametrize("wear", [np.asarray, worn])
@pytest.mark.parametrize("kind", SHARES)
def test_each_side_is_a_shot_with_a_key_outside(kind, wear):
    film = surveyed(wear(gray_of(passing(kind))))
    [found], (one, other) = film.transitions, shots_of(film)
    assert gap(found[:2], (8, 19)) <= (1 if wear is np.asarray else 3)
    assert (found.wipe is None, one.key < 8, other.key > 19) == (kind == "dissolve", True, True)


@pytest.mark.parametrize("width", [20, 100, 160])
def test_a_passing_object_is_no_transition(width):
    grays = gray_of(pan("coffee", 44, step=1))
    for number, gray in enumerate(grays):
        right = 10 * (number - 6)
        gray[:, max(right - width, 0) : max(right, 0)] = 40
    assert not surveyed(grays).transitions


def test_a_pan_or_a_change_of_light_is_no_transition():
    assert not surveyed(gray_of(pan("astronaut", 28, step=4))).transitions
    light = 1 - 0.3 * np.sin(np.linspace(0, np.pi, 28))[:, None, None]
    assert not surveyed(rounded(gray_of(CAT) * light)).transitions


@pytest.mark.parametrize(("kind", "cuts"), [("dissolve", None), ("wipe", None), ("dissolve", [11])])
def test_color_passes_over_with_the_picture(kind, cuts):
    truth = passing(kind)
    grays, keys = gray_of(truth), {4: truth[4], 23: truth[23]}
    result = np.stack(list(huecli.colorize_film(grays, keys, cuts=cuts, preset="fast")))
    assert gap(result @ LUMA, grays) < 0.501
    assert min(map(psnr, result, truth)) > 26
    errors = (result - truth.astype(float)).mean(axis=(1, 2))
    assert np.abs(np.diff(errors, axis=0)).max() < 2.5


def test_a_kept_shot_is_colored_again_when_the_one_that_it_dissolves_into_changes(cli):
    truth = passing("dissolve")
    for number, gray in enumerate(gray_of(truth)):
        save(f"gray/{number}.png", gray)
    save("keys/4.png", truth[4])
    line = (
        "colorize-film gray --key keys --preset fast --keep-shots --skip-existing --json -o a.mkv"
    )

    def statuses():
        return [json.loads(shot)["status"] for shot in cli(line).out.splitlines()]

    assert (statuses(), statuses()) == (["ok"] * 2, ["skipped"] * 2)
    save("keys/23.png", truth[23])
    assert statuses() == ["ok"] * 2


def documentary():
    """A gray shot, one in color, a tinted one, and a gray one."""
    grays = [np.stack([gray_of(pan(name, 4))] * 3, -1) for name in ("chelsea", "astronaut")]
    tinted = rounded(gray_of(COFFEE[:4, ::-1])[..., None] * [0.7, 0.85, 1])
    return np.concatenate([grays[0], pan("astronaut", 4)[:, ::-1], tinted, grays[1]])


def test_color_and_tint_pass_unchanged(cli):
    frames = documentary()
    for number, frame in enumerate(frames):
        save(f"film/{number}.png", frame)
    save("1.png", pan("chelsea", 4)[1])
    _, out, err = cli("colorize-film film --key 1.png --cuts 4,8,12 --preset fast --json -o out")
    ways = [json.loads(shot)["colored_by"] for shot in out.splitlines()]
    assert (ways, err.count("pass unchanged")) == (["keys", "itself", "itself", "nothing"], 2)
    assert np.array_equal([load(f"out/{n}.png") for n in range(4, 16)], frames[4:])


@needs_program("ffmpeg")
@pytest.mark.parametrize("layout", ["bgr0", "yuv420p", "yuv422p10le"])
def test_a_videos_colors_pass_too(cli, layout):
    frames = documentary()[:8]
    make("in.mkv", f"-c:v ffv1 -pix_fmt {layout}", frames)
    save("key.png", pan("chelsea", 4)[1])
    assert cli("colorize-film in.mkv --key 1=key.png --cuts 4 --preset fast -o out.mkv").status == 0
    result = decoded("out.mkv", (HEIGHT, WIDTH))
    assert (psnr(result[4:], frames[4:]) > 34, chroma_of(result[:4]).mean() > 5) == (True, True)

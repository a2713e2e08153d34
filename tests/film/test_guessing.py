"""Shots with no key, colored from sources or by the model's guess."""

import json

import numpy as np
import pytest

import huecli
from huecli.core.color.render import Colored
from huecli.core.film.keys.guessing import pooled_keys
from huecli.core.stills.guess import colorize
from tests.clips import pan, worn
from tests.oracles import LUMA
from tests.support import (
    chroma_of,
    gap,
    gray_of,
    hue_of,
    layer_of,
    load,
    psnr,
    rounded,
    sample,
    save,
    scaled,
    scene_of,
)

CAT, COFFEE = pan("chelsea", 6), pan("coffee", 6)
GRAYS = gray_of(np.concatenate([CAT, COFFEE]))


def colored(frames, *keys, **options):
    return np.stack(list(huecli.colorize_film(frames, *keys, preset="fast", **options)))


@pytest.fixture
def run(cli):
    """Color the cat and the coffee, and return each shot's JSON and the notes."""
    for number, gray in enumerate(GRAYS):
        save(f"gray/{number}.png", gray)
    save("cat.png", CAT[2])
    save("cup.png", pan("coffee", 1, start=20)[0])

    def call(words):
        status, out, err = cli(f"colorize-film gray --preset fast --json {words}")
        assert status == 0, err
        return [json.loads(line) for line in out.splitlines()], err

    return call


def test_pooling_steadies_color_and_moves_it_with_the_picture():
    class Unsteady:
        """Colors what is bright, now too much and now too little."""

        sign = 1

        def colored(self, pixels):
            self.sign, gray = -self.sign, np.float32(pixels)
            return Colored.of_chroma(np.stack([gray / 4, 0 * gray]) + 10 * self.sign, gray)

    grays, store = gray_of(pan("coffee", 8, step=4)), {}
    keys = dict(pooled_keys(zip(range(0, 40, 5), grays, strict=True), Unsteady(), 0.1, store))
    assert (sorted(keys), store) == ([*range(0, 40, 5)], {})
    for gray, *chroma in keys.values():
        lit = gray > 128
        assert np.abs(np.array(chroma) - [gray / 4, 0 * gray])[:, lit].mean() < 3


@pytest.mark.backbone
@pytest.mark.parametrize(("flickers", "limit"), [(False, 0.6), (True, 0.7)])
def test_a_guess_is_steadier_than_one_for_each_frame(flickers, limit):
    """Under a flickering exposure even one fixed coloring changes, so pooling can gain less."""
    still = np.repeat(gray_of(COFFEE[:1]), 6, axis=0)
    grainy = rounded(still + np.random.default_rng(0).normal(0, 4, still.shape))
    grays = worn(still) if flickers else grainy
    film = colored(grays, guess=True, interval=2)
    stills = np.stack([huecli.colorize(gray, preset="fast") for gray in grays])
    pooled, apart = (
        np.diff(each - grays[..., None] * 1.0, axis=0).std() for each in (film, stills)
    )
    assert gap(film @ LUMA, grays) < 0.501
    assert pooled < limit * apart
    assert chroma_of(film).mean() > 0.7 * chroma_of(stills).mean()


def test_a_source_serves_only_shots_with_no_key(run):
    shots, err = run("--key 2=cat.png --source cup.png -o out")
    assert [(s["colored_by"], s["source"]) for s in shots] == [
        ("keys", []),
        ("source", ["cup.png"]),
    ]
    assert min(psnr(load(f"out/{6 + n}.png"), COFFEE[n]) for n in range(6)) > 25
    assert "note" not in err
    assert "cup.png: not used" in run("--key 2=cat.png --source cup.png --frames 0-5 -o part")[1]


@pytest.mark.usefixtures("described_once")
def test_a_poor_source_is_noted_unless_the_guess_stands_in(run):
    save("sky.png", np.full((64, 64, 3), (90, 140, 220), np.uint8))
    assert (
        "gray: frames 6-11 match the sources poorly" in run("--source sky.png --frames 6- -o a")[1]
    )
    [shot], err = run("--source sky.png --guess --frames 6- -o b")
    assert (shot["colored_by"], "poorly" in err) == ("guess", False)


@pytest.mark.usefixtures("described_once")
def test_a_kept_shot_is_colored_again_when_its_source_or_the_guess_changes(run):
    def statuses(words):
        shots, _ = run(f"--key 2=cat.png {words} --keep-shots --skip-existing -o a.mkv")
        return [shot["status"] for shot in shots]

    statuses("--source cup.png")
    assert statuses("--source cup.png") == ["skipped"] * 2
    save("cup.png", COFFEE[0])
    assert statuses("--source cup.png") == statuses("--source cup.png --guess") == ["skipped", "ok"]


def test_the_bytes_do_not_depend_on_the_jobs(run):
    for jobs in 1, 2:
        run(f"--guess --jobs {jobs} -o {jobs}")
    expected = colored(GRAYS, guess=True)
    assert all(np.array_equal([load(f"{j}/{n}.png") for n in range(12)], expected) for j in (1, 2))


@pytest.mark.usefixtures("described_once")
def test_marks_correct_the_guess():
    layer = layer_of(GRAYS[0].shape, (np.s_[8:14, 8:14], (0, 0, 255)))
    plain, result = (colored(GRAYS[6:], (), marks, guess=True)[0] for marks in ((), {0: layer}))
    assert result[11, 11].argmax() == 2
    assert psnr(result[60:, 80:], plain[60:, 80:]) > 35


def test_a_toned_print_is_guessed_but_a_color_shot_is_not():
    sepia = rounded(GRAYS[:6, ..., None] * [1, 0.85, 0.65])
    result = colored([*sepia, *COFFEE[:3]], guess=True, cuts=[6])
    assert np.array_equal(result[6:], COFFEE[:3])
    assert psnr(result[:6], colored(rounded(sepia @ LUMA), guess=True)) > 35


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 2, 300), (3, 40, 40)])
def test_a_black_or_tiny_film_can_be_guessed(shape):
    assert not colored(np.zeros(shape, np.uint8), guess=True).any()


def test_unusable_sources_are_named(cli, run):
    status, _, err = cli(
        "colorize-film gray --key 2=cat.png --source gray/0.png --source no.png -o x"
    )
    assert (status, err.count("\n")) == (1, 1)
    assert "no.png: cannot be read" in err
    assert "gray/0.png: the source has no color" in err


@pytest.mark.usefixtures("described_once")
def test_guessed_shots_of_one_scene_share_their_colors(monkeypatch):
    def moody(odds, description):
        """Guess one hue for the wide shot, and its opposite, more strongly, for the others."""
        is_wide = abs(description.tone.mean() - wide_tone) < 1e-3
        return np.zeros((2, *description.grid), np.float32) + (-20 if is_wide else 30)

    cat = gray_of(sample("chelsea"))
    wide, close = scaled(cat, 150, 100), scaled(cat[30:250, 60:390], 150, 100)
    wide_tone = scene_of(wide).description.tone.mean()
    monkeypatch.setattr(colorize, "likely_tint", moody)
    frames = [wide, wide, scaled(gray_of(sample("coffee")), 150, 100), close, close]
    result = colored(frames, guess=True, cuts=[2, 3]).astype(float)
    first, last = (result[n, 30:70, 50:100].mean(axis=(0, 1)) for n in (0, 4))
    assert abs(hue_of(first) - hue_of(last)) < 10
    assert chroma_of(first) > 0.7 * chroma_of(last)


@pytest.mark.backbone
def test_a_variant_reaches_the_guess(run):
    [shot], err = run("--guess --variant 3 --frames 0-1 -o a")
    assert (shot["parameters"]["variant"], err) == (3, "")
    assert "--variant is used only" in run("--source cup.png --variant 3 --frames 0-1 -o b")[1]

import numpy as np
import pytest

import huecli
from tests.support import chroma_of, gap, gray_of, hue_of, layer_of, rounded, sample, scaled

SKIN = (224, 172, 140)  # its luminance is 184
RAMP = rounded(np.tile(np.linspace(5, 200, 240), (120, 1)))
STROKE = layer_of(RAMP.shape, (np.s_[58:63, 10:230], SKIN))
TINTED = rounded(RAMP[..., None] * (0.8, 1.05, 1.2))

WAYS = {
    "marks": lambda **keys: huecli.colorize_scribbles(RAMP, STROKE, **keys),
    "quick marks": lambda **keys: huecli.colorize_scribbles(RAMP, STROKE, preset="fast", **keys),
    "recoloring": lambda **keys: huecli.colorize_scribbles(TINTED, STROKE, recolor=True, **keys),
    "correction": lambda **keys: huecli.colorize_exemplar(RAMP, TINTED, STROKE, **keys),
    "corrected guess": lambda **keys: huecli.colorize(RAMP, STROKE, **keys),
}


@pytest.mark.parametrize("way", WAYS)
def test_chroma_falls_with_the_light_and_is_exact_at_the_strokes_own(way):
    row = WAYS[way]()[60]
    shadow, own = row[np.searchsorted(RAMP[0], [30, 184])]
    assert gap(own, SKIN) <= 1
    assert chroma_of(shadow) / chroma_of(own) == pytest.approx((42 / 140) ** 0.75, abs=0.02)
    assert hue_of(shadow) == pytest.approx(hue_of(own), abs=2)


@pytest.mark.parametrize("way", WAYS)
def test_additive_gain_keeps_chroma_flat(way):
    row = WAYS[way](gain="additive")[60]
    assert (
        gap(chroma_of(row[np.searchsorted(RAMP[0], [50, 100, 184])]), chroma_of(np.array(SKIN)))
        < 1.5
    )


def test_a_dark_stroke_on_ground_of_its_own_luminance_gives_its_exact_color():
    brown, gray = (70, 40, 25), np.full((60, 60), 47, np.uint8)
    assert (
        gap(
            huecli.colorize_scribbles(gray, layer_of(gray.shape, (np.s_[9:12, 9:30], brown))), brown
        )
        <= 1
    )


def test_the_papers_method_does_not_shade():
    row = huecli.colorize_scribbles(RAMP, STROKE, preset="paper")[60]
    assert chroma_of(row[np.searchsorted(RAMP[0], 50)]) > 0.95 * chroma_of(np.array(SKIN))


def test_shadows_are_not_dyed():
    gray = scaled(gray_of(sample("astronaut")), 256, 256)
    marks = layer_of(gray.shape, (np.s_[145:148, 30:120], SKIN), (np.s_[55:58, 100:125], SKIN))
    shadows = (gray >= 10) & (gray <= 50)
    flat, shaded = (
        np.mean(huecli.colorize_scribbles(gray, marks, gain=gain)[shadows].min(axis=1) <= 1)
        for gain in ("additive", "multiplicative")
    )
    assert shaded < 0.1 < flat

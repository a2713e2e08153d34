from dataclasses import replace

import numpy as np
import pytest

from huecli.core.color.render import Colored, render
from huecli.core.color.shading import flat, shade
from huecli.core.color.space import luminance_of
from huecli.core.regions.compositing import layers_of, with_regions
from huecli.core.regions.mask import Mask
from huecli.core.regions.region import ColorMap, Region
from tests.oracles import LUMA
from tests.support import chroma_of, gap, hue_of, sample, scaled

RED, BLUE = (200, 50, 40), (60, 100, 220)
PHOTO = scaled(sample("coffee"), 90, 60)
OWN = Colored.of_pixels(PHOTO, luminance_of(PHOTO))


def region(color, place, level=255, **more):
    alpha = np.zeros(PHOTO.shape[:2], np.uint8)
    alpha[place] = level
    return Region("thing", color, Mask.of(alpha), **more)


def shown(*regions, base=OWN, shading=shade, projection="oblique"):
    return render(with_regions(base, regions, shading), projection, 1, 8)


@pytest.mark.parametrize("projection", ["oblique", "orthogonal", "clip"])
def test_outside_a_region_no_pixel_changes(projection):
    vivid = Colored.of_chroma(3 * OWN.chroma(), OWN.gray)
    ring = region(BLUE, np.s_[10:40:3, 20:70], 140)
    before = shown(base=vivid, projection=projection)
    changed = (shown(ring, base=vivid, projection=projection) != before).any(axis=2)
    assert not changed[ring.mask.whole() == 0].any()
    assert changed[ring.mask.whole() > 0].mean() > 0.9


def test_a_region_keeps_the_luminance_and_gives_its_hue():
    result = shown(region(BLUE, np.s_[:, :]))
    assert gap(result @ LUMA, PHOTO @ LUMA) <= 0.5
    assert gap(hue_of(result[chroma_of(result) > 40]), hue_of(BLUE)) < 2


def test_the_color_weakens_in_the_shade():
    gray = np.tile(np.float32([40, 130]), (60, 45))
    base = Colored.of_chroma(np.zeros((2, 60, 90), np.float32), gray)
    tan = region((160, 125, 100), np.s_[:, :])
    dark, lit = chroma_of(shown(tan, base=base))[0, :2]
    assert dark / lit == pytest.approx(shade(np.float32(40)), abs=0.03)
    assert np.ptp(chroma_of(shown(tan, base=base, shading=flat))) < 1.5


def test_the_last_visible_region_is_on_top():
    red = region(RED, np.s_[:, :50])
    blue = region(BLUE, np.s_[:, 30:])
    assert np.array_equal(shown(red, blue)[:, 30:], shown(blue)[:, 30:])
    assert np.array_equal(shown(blue, red)[:, :50], shown(red)[:, :50])
    assert np.array_equal(shown(red, replace(blue, hidden=True)), shown(red))
    stacked = with_regions(with_regions(OWN, [red], shade), [blue], shade)
    assert layers_of(stacked) == (OWN, (red, blue))


def test_half_a_mask_goes_half_the_way():
    half = shown(region(BLUE, np.s_[:, :], 128))
    assert gap(half, (shown(region(BLUE, np.s_[:, :])) / 2 + PHOTO / 2)) < 1.5


def test_a_color_map_is_used_as_it_is():
    mapped = region(RED, np.s_[:, :], color_map=ColorMap(np.s_[0:60, 0:90], PHOTO))
    gray = Colored.of_chroma(np.zeros((2, 60, 90), np.float32), OWN.gray)
    assert gap(shown(mapped, base=gray), PHOTO) <= 1
    assert np.array_equal(shown(mapped.recolored(BLUE)), shown(region(BLUE, np.s_[:, :])))

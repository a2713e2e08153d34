import numpy as np

from huecli.core.regions.mask import Mask
from huecli.core.regions.region import Region
from huecli.paint.scaling import Reducer


def test_a_strokes_region_is_reduced_with_the_place_where_its_color_is_exact():
    whole = Mask.of(np.full((40, 60), 255, np.uint8))
    near = Mask.of(np.full((8, 8), 255, np.uint8), (40, 60), 30, 50)
    region = Region("stroke 1", (200, 50, 40), whole, replaced_tint=(9, 9), near_stroke=near)
    [reduced] = Reducer((20, 30), np.zeros((40, 60), np.uint8)).regions([region])
    assert reduced.mask.shape == reduced.near_stroke.shape == (20, 30)
    assert reduced.near_stroke.at(27, 17) == 255

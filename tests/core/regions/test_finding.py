"""Things that are found with no click of the user's."""

import numpy as np
import pytest

from huecli.core.color.render import Colored
from huecli.core.color.space import luminance_of
from huecli.core.regions.mask import Mask
from huecli.core.regions.matching import appearance_of, find_similar
from huecli.core.regions.partition import main_things
from huecli.core.regions.prompts import Click, Prompts
from huecli.core.regions.selector import Selector
from tests.support import gray_of, sample, scaled, scene_of

MAN = scaled(sample("camera"), 200, 200)


@pytest.mark.backbone
def test_a_coat_is_found_again_in_another_picture_and_not_in_a_cat():
    first = Selector(scene_of(MAN, True))
    appearance = appearance_of(first, first.select(Prompts((Click(35, 110),))))
    second = Selector(scene_of(np.fliplr(scaled(MAN[10:, :170], 200, 220)), True))
    coat = second.select(find_similar(appearance, second))
    assert coat.at(160, 120) == 255
    assert coat.at(30, 20) == coat.at(15, 180) == 0
    cat = Selector(scene_of(scaled(gray_of(sample("chelsea")), 200, 130), True))
    assert find_similar(appearance, cat) is None


def test_without_the_backbone_nothing_has_an_appearance():
    assert appearance_of(Selector(scene_of(MAN)), Mask.of(MAN)) is None


def test_the_main_things_of_a_drawing_are_its_shapes_and_do_not_overlap():
    y, x = np.indices((120, 180))
    disk = np.hypot(y - 60, x - 50) < 30
    square = (abs(y - 60) < 25) & (abs(x - 130) < 25)
    picture = np.full((120, 180, 3), (150, 170, 200), np.uint8)
    picture[disk] = 200, 40, 40
    picture[square] = 230, 230, 120
    own = Colored.of_pixels(picture, luminance_of(picture))
    masks = [mask.whole() > 127 for mask in main_things(Selector(scene_of(own.gray), own), own)]
    assert np.sum(masks, axis=0).max() == 1
    for shape in disk, square:
        assert max((mask & shape).sum() / (mask | shape).sum() for mask in masks) > 0.9

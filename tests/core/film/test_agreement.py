"""Keys are said to disagree only where they show the same things."""

from itertools import combinations

import pytest

from huecli.core.film.keys.agreement import odd_keys
from huecli.core.imaging.arrays import rgb_planes
from tests.support import sample, scaled

NAMES = "coffee", "chelsea", "astronaut_small"


def planes(name):
    return rgb_planes(scaled(sample(name), 240, 160))


@pytest.mark.parametrize("names", [*combinations(NAMES, 2)])
def test_keys_of_other_things_may_have_other_colors(names):
    assert odd_keys([planes(names[0]), planes(names[1])[::-1]]) == {}


@pytest.mark.parametrize("name", NAMES)
def test_a_key_of_the_same_things_in_other_colors_is_odd_though_they_have_moved(name):
    first, second, third = (planes(name)[..., shift : shift + 210] for shift in (0, 12, 24))
    assert odd_keys([first, second[::-1], third]).keys() == {1}

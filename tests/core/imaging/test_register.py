import numpy as np
import pytest
from PIL import Image

from huecli.core.imaging.register import Box, covered, cut, register
from tests.support import gap, noise_image, sample

CAT = sample("chelsea_gray").astype(np.float32)
HEIGHT, WIDTH = CAT.shape


def shown_at(box, shape):
    """A plane of this shape with the cat in the box, and a plain margin."""
    down, across = HEIGHT / box.height, WIDTH / box.width
    matrix = across, 0, -box.left * across, 0, down, -box.top * down
    image = Image.fromarray(CAT).transform(
        shape[::-1], Image.AFFINE, matrix, Image.BILINEAR, fillcolor=230
    )
    return np.array(image)


PLACES = {
    "shifted": (Box(2.4, -1.3, HEIGHT + 2.4, WIDTH - 1.3), CAT.shape),
    "smaller and cropped": (Box(-9, -14, HEIGHT / 2 - 9, WIDTH / 2 - 14), (110, 180)),
    "stretched a little": (Box(0, 0, HEIGHT + 8, WIDTH), (HEIGHT + 8, WIDTH)),
    "on a desktop": (Box(90, 410, 90 + 0.8 * HEIGHT, 410 + 0.8 * WIDTH), (600, 900)),
}


@pytest.mark.parametrize("place", PLACES)
def test_finds_the_picture_whatever_its_tones(place):
    box, shape = PLACES[place]
    found = register(CAT, 255 * (shown_at(box, shape) / 255) ** 0.6)
    assert gap(found.box, box) < 0.25
    assert found.fit > 0.8


def test_an_exact_crop_comes_back_exactly():
    part = CAT[7:-3, 12:]
    box = register(CAT, part).box
    shown = covered(part.shape, box, CAT.shape)
    assert shown.sum() == part.size
    assert gap(cut(part, box, CAT.shape)[shown], part.ravel()) < 1e-3


@pytest.mark.parametrize("other", [sample("astronaut_gray"), 0 * CAT, CAT[::-1], CAT[:3, :5]])
def test_another_picture_fits_poorly(other):
    assert register(CAT, other.astype(np.float32)).fit < 0.2


@pytest.mark.parametrize("first", [(1, 1), (8, 8), (9, 3000), (40, 30)])
@pytest.mark.parametrize("second", [(8, 9), (2000, 8), (50, 50)])
def test_odd_sizes_give_a_box(first, second):
    planes = (noise_image(*shape).astype(np.float32) for shape in (first, second))
    box = register(*planes).box
    assert box.height > 0
    assert box.width > 0

import numpy as np
import pytest

import huecli
from huecli.core.prints.pages.finding import find_prints, prints_on_page
from tests.pages import APART, BLACK, CREAM, PHOTOS, WHITE, page_of, striped, with_rim
from tests.prints import mounted
from tests.support import OUTSIDE_DATA, gap, gray_of, load, needs_outside_data, psnr, sample, scaled


def miss(found, outlines):
    assert len(found) == len(outlines)
    return np.abs(np.subtract(found, outlines)).max()


@pytest.mark.parametrize("paper", [CREAM, BLACK, WHITE, striped(CREAM)], ids=range(4))
def test_tilted_prints_are_found_on_any_paper_in_reading_order(paper):
    page, outlines = page_of(PHOTOS, paper=paper)
    assert miss(find_prints(page), outlines) < 2


@pytest.mark.parametrize("paper", [BLACK, (150, 120, 88), WHITE], ids=range(3))
def test_a_white_rim_belongs_to_its_print(paper):
    page, outlines = page_of([with_rim(photo) for photo in PHOTOS], paper=paper)
    assert miss(find_prints(page), outlines) < 3


@pytest.mark.parametrize("second", [(420, 190, 0), (420, 160, 0), (400, 270, -6)])
def test_prints_that_touch_or_overlap_are_told_apart(second):
    page, outlines = page_of(PHOTOS, [(180, 160, 0), second])
    assert miss(find_prints(page), outlines) < 3


def test_a_horizon_does_not_cut_a_print_in_two():
    seascape = PHOTOS[1] // 2
    seascape[:85] = np.linspace((170, 180, 195), (215, 210, 190), 85)[:, None]
    page, outlines = page_of([seascape, PHOTOS[0]])
    assert miss(find_prints(page), outlines) < 2


def test_the_back_of_a_print_and_handwriting_are_no_prints():
    page, outlines = page_of([PHOTOS[0], np.full_like(PHOTOS[1], 250), PHOTOS[2]])
    assert miss(find_prints(page), outlines[::2]) < 2
    assert find_prints(page_of([])[0]) == []


@pytest.mark.parametrize("name", ["astronaut", "camera", "chelsea", "coffee"])
def test_a_photograph_is_no_page_and_comes_out_whole(name):
    assert prints_on_page(sample(name)) == []
    [whole] = huecli.split(sample(name))
    assert np.array_equal(whole.pixels, sample(name))


def test_a_print_in_its_rim_is_no_page_and_comes_out_whole():
    scan = mounted(sample("coffee"), (240, 236, 226), 25)
    assert prints_on_page(scan) == []
    assert [each.pixels.shape for each in huecli.split(scan)] == [scan.shape]


def test_posters_in_a_room_make_no_page():
    room = page_of(PHOTOS, APART[:2], caption=False)[0]
    room[270:] = scaled(sample("astronaut"), 640, 230)
    assert prints_on_page(room) == []


@pytest.mark.parametrize("kind", ["uint8", "uint16", "float", "gray", "alpha"])
def test_a_print_is_cut_out_straight_in_its_pages_type(kind):
    convert = {
        "uint8": lambda rgb: rgb,
        "uint16": lambda rgb: rgb * np.uint16(257),
        "float": lambda rgb: rgb / np.float32(255),
        "gray": gray_of,
        "alpha": lambda rgb: np.dstack([rgb, np.full(rgb.shape[:2], 255, np.uint8)]),
    }[kind]
    page, outlines = page_of(PHOTOS)
    pixels, corners = huecli.split(convert(page))[1]
    wanted = convert(PHOTOS[1])
    assert gap(corners, np.column_stack([outlines[1].real, outlines[1].imag])) < 1.5
    assert (pixels.dtype, pixels.shape[2:]) == (wanted.dtype, wanted.shape[2:])
    assert gap(pixels.shape, wanted.shape) <= 1
    scale = 255 / convert(np.full((1, 1, 3), 255, np.uint8)).max()
    assert psnr(pixels[3:165, 3:235] * scale, wanted[3:165, 3:235] * scale) > 28


def test_a_straight_print_keeps_its_very_pixels():
    page, _ = page_of(PHOTOS, [(160, 130, 0), (460, 300, 0)])
    assert np.array_equal(huecli.split(page)[0].pixels, page[45:215, 40:280])


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (70, 70, 3)])
def test_a_tiny_picture_is_one_print(shape):
    noise = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    assert [each.pixels.shape for each in huecli.split(noise)] == [shape]


@needs_outside_data
def test_real_scans_have_the_right_count():
    for path in (OUTSIDE_DATA / "pages").glob("*.jpg"):
        assert len(find_prints(load(path))) == int(path.name[0]), path.name


def test_windows_in_a_stone_wall_make_no_page():
    stones = np.random.default_rng(0).integers(-45, 45, (84, 54, 1)).repeat(6, 0).repeat(12, 1)
    wall = np.add((150, 150, 125), stones[:500, :640])
    windows = [photo[:130, :90] // 3 for photo in PHOTOS]
    places = [(130, 130, 0), (330, 130, 0), (530, 130, 0)]
    house = page_of(windows, places, wall, caption=False)[0]
    house[380:] = scaled(sample("coffee"), 640, 120)
    assert prints_on_page(house) == []


@needs_outside_data
def test_real_photographs_are_no_pages():
    paths = sorted((OUTSIDE_DATA / "photos").iterdir())
    assert [path.name for path in paths if prints_on_page(load(path))] == []

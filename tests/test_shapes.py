"""Memory follows the pixel count, whatever shapes a picture and its companions have."""

import os
import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest

import huecli
from huecli.core.imaging.resample import shape_with, working_shape
from huecli.core.papers.sources import sheet_shape, stacked
from tests.clips import pan
from tests.oracles import LUMA
from tests.support import gap, gray_of, layer_of, noise_image, sample, save, scaled

pytestmark = pytest.mark.filterwarnings("ignore:stopped at the cap", "ignore:frames .* stay gray")
ROUNDS = int(os.environ.get("HUECLI_SHAPE_ROUNDS", "1"))
PIXELS, MOST_BYTES = 40_000, 80e6  # a side can be longer than OpenCV warps
FAST = {"preset": "fast"}
FRAMES = gray_of(pan("coffee", 2))[:, :48, :64]


def thin_shapes(seed):
    """Yield a single row or column, and slivers that lie the other way."""
    random = np.random.default_rng([*seed.encode()])
    for _ in range(ROUNDS):
        sense, short = random.choice([1, -1]), int(2 ** random.uniform(1, 5))
        yield (1, PIXELS)[::sense]
        yield (short, PIXELS // short)[::-sense]


def marks_for(gray):
    return layer_of(gray.shape, (np.s_[:5, :5], (200, 0, 0)), (np.s_[-5:, -5:], (0, 0, 200)))


def painted(gray):
    """A noisy copy, which is neither in place nor clean."""
    layer, copy = marks_for(gray), gray[..., None] // 2 + noise_image(*gray.shape, 3) // 32
    return np.where(layer[..., 3:] > 0, layer[..., :3], copy)


def film(grays, *keys, **options):
    return next(huecli.colorize_film(grays, *keys, **options, **FAST))


def turned(color):
    return color.swapaxes(0, 1)


# Each is given a picture in gray and in color, and colors that gray or the first of the FRAMES.
WAYS = {
    "guess": lambda gray, color: huecli.colorize(gray, marks_for(gray), turned(color)),
    "painted copy": lambda gray, _: huecli.colorize_scribbles(gray, painted(gray), **FAST),
    "recolor": lambda gray, _: huecli.colorize_scribbles(
        gray, marks_for(gray), recolor=True, **FAST
    ),
    **{
        method: lambda gray, color, method=method: huecli.colorize_exemplar(
            gray, [color, turned(color)], method=method, iterations=1, samples=8, **FAST
        )
        for method in ("auto", "patchmatch", "candidates")
    },
    "regularize": lambda gray, color: huecli.regularize(
        color, gray, 255 - marks_for(gray)[..., 3], noise=9, **FAST
    ),
    "specify": lambda gray, color: huecli.specify(turned(color), gray, stretch=True),
    "film": lambda gray, color: film([gray] * 3, {0: color, 1: turned(color)}, cuts=[2]),
    "guessed film": lambda gray, color: film([gray] * 2, source=turned(color), guess=True),
    "thin keys": lambda _, color: film(FRAMES, {0: color, 1: turned(color)}),
}


@contextmanager
def within(most_bytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < most_bytes
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("way", "shape"), [(way, shape) for way in WAYS for shape in thin_shapes(way)], ids=str
)
def test_a_thin_picture_takes_little_memory(way, shape):
    color = scaled(sample("coffee"), *shape[::-1])
    gray = gray_of(color)
    with within(MOST_BYTES):
        result = WAYS[way](gray, color)
    assert gap(result @ LUMA, FRAMES[0] if way == "thin keys" else gray) < 0.501


@pytest.mark.parametrize("size", [(4000, 16), (16, 4000), (PIXELS, 1), (1, PIXELS), (1, 1)])
def test_a_key_of_a_far_other_shape_matches_no_frame(cli, size):
    save("film/0.png", FRAMES[0])
    save("strip.png", scaled(pan("astronaut", 1)[0], *size))
    status, _, err = cli("colorize-film film --key strip.png -o out")
    assert (status, "strip.png: it matches no frame" in err) == (1, True)


@pytest.mark.parametrize("pixels", [3000, 100_000, 2_000_000, 10**9])
def test_a_working_size_keeps_to_its_pixels_with_padding_too(pixels):
    for shape in (10 ** np.random.default_rng(0).uniform(0, 6, (200, 2))).astype(int).tolist():
        for sides in shape_with(shape, pixels), working_shape(shape, pixels / 1e6):
            assert max(sides) * max(min(sides), 6) < 1.3 * pixels
            assert 1 <= min(sides) <= max(sides) < 2**15 - 1


def test_sources_that_lie_across_one_another_fill_their_sheet():
    pictures = [noise_image(*shape) | 1 for shape in ((3, 901), (700, 2), (30, 40))]
    shape = sheet_shape([each.shape for each in pictures])
    [sheet] = stacked(zip(pictures), shape)
    assert sheet.size < 3 * sum(each.size for each in pictures)
    assert sorted(sheet[sheet > 0]) == sorted(np.concatenate(pictures, axis=None))

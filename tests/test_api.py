"""The promise, for every function and method."""

import numpy as np
import pytest

import huecli
from huecli.runtime import threads
from tests.oracles import LUMA
from tests.support import gap, gray_of, layer_of, load, noise_image, sample, with_color_noise

pytestmark = pytest.mark.filterwarnings("error", "ignore:stopped at the cap")
SOURCE = sample("astronaut_small")


def marks_for(image):
    return layer_of(image.shape, (np.s_[:1, :1], (255, 0, 0)), (np.s_[-1:, -1:], (0, 0, 255)))


def exemplar(method):
    return lambda image, **keys: huecli.colorize_exemplar(
        image, SOURCE, marks_for(image), method=method, iterations=9, samples=40, **keys
    )


WAYS = {
    "specify": lambda image, **keys: huecli.specify(image[::-1], image, **keys),
    "guess": lambda image, **keys: huecli.colorize(image, marks_for(image), **keys),
    "scribbles": lambda image, **keys: huecli.colorize_scribbles(image, marks_for(image), **keys),
    "scribbles fast": lambda image, **keys: WAYS["scribbles"](image, preset="fast", **keys),
    "scribbles tv": lambda image, **keys: WAYS["scribbles"](
        image, method="tv", iterations=9, **keys
    ),
    "recolor": lambda image, **keys: WAYS["scribbles"](image, recolor=True, **keys),
    "exemplar": exemplar("auto"),
    "patchmatch": exemplar("patchmatch"),
    "candidates": exemplar("candidates"),
    "regularize": huecli.regularize,
    "regularize tv": lambda image, **keys: huecli.regularize(
        image, method="tv", iterations=9, **keys
    ),
}
IMAGES = {
    "1x1": noise_image(1, 1, 3),
    "1xN": noise_image(1, 50, 3),
    "Nx1": noise_image(50, 1),
    "2x3": noise_image(2, 3, 3),
    "black": np.zeros((20, 30), np.uint8),
    "white": np.full((20, 30, 3), 255, np.uint8),
    "noise": noise_image(51, 67, 3),
}
ways = pytest.mark.parametrize("way", WAYS)


@ways
@pytest.mark.parametrize("name", IMAGES)
def test_luminance_is_exact_on_any_image(way, name):
    image = IMAGES[name]
    result = WAYS[way](image, saturation=1.5)
    assert (result.shape, result.dtype) == ((*image.shape[:2], 3), np.uint8)
    assert gap(result @ LUMA, image if image.ndim == 2 else image @ LUMA) <= 0.5001


@pytest.mark.parametrize("way", ["guess", "scribbles", "recolor", "exemplar"])
@pytest.mark.parametrize("shape", [(1, 9000), (9000, 1), (3, 4000)])
def test_a_sliver_larger_than_the_working_size(way, shape):
    image = noise_image(*shape)
    assert gap(WAYS[way](image, megapixels=0.001) @ LUMA, image) <= 0.5001


@ways
def test_sixteen_bits_and_alpha_survive(way):
    image = noise_image(30, 40, 2, kind=np.uint16)
    image[..., 1] = image[0, :, 1]
    result = WAYS[way](image, depth=16)
    assert gap(result[..., :3] @ LUMA, image[..., 0]) <= 0.52
    assert (result[..., 3] == image[..., 1]).all()


@ways
def test_how_a_gray_is_stored_does_not_matter(way):
    gray = gray_of(SOURCE)[::3, ::3].copy()
    expected = WAYS[way](gray)
    for other in np.dstack([gray] * 3), gray * np.uint16(257), np.asfortranarray(gray):
        assert (WAYS[way](other) == expected).all()


@ways
def test_the_number_of_threads_does_not_matter(way, monkeypatch):
    if way != "guess":  # the segmenter is slow, and does the same work under each of them
        monkeypatch.setenv("HUECLI_WITHOUT", "sam2.1-hiera-tiny")
    image, results = with_color_noise(sample("coffee")[100:300, 100:440], 10), []
    assert len(threads.strips(image.shape)) > 1
    try:
        for count in 1, 3:
            threads.limit_threads(count)
            results.append(WAYS[way](image, depth=16))
    finally:
        threads.limit_threads(None)
    assert (results[0] == results[1]).all()


@pytest.mark.parametrize("method", ["auto", "patchmatch", "candidates"])
def test_a_one_pixel_source(method):
    result = huecli.colorize_exemplar(
        np.full((9, 9), 114, np.uint8), np.uint8([[[200, 80, 60]]]), method=method
    )
    assert gap(result, (200, 80, 60)) <= 1


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (np.zeros(5, np.uint8), "shape"),
        (np.zeros((0, 5), np.uint8), "shape"),
        (np.zeros((5, 5, 5), np.uint8), "shape"),
        (np.zeros((5, 5), int), "use uint8"),
        (np.full((5, 5), 200.0), "between 0 and 1"),
        (np.full((5, 5), np.nan), "between 0 and 1"),
    ],
)
def test_bad_arrays_are_refused(image, message):
    with pytest.raises(ValueError, match=message):
        huecli.specify(image, 100)


@pytest.mark.parametrize(
    ("line", "function", "second"),
    [
        ("specify color.png --luminance gray.png", huecli.specify, "gray.png"),
        pytest.param(
            "colorize-scribbles color.png --scribbles marks.png",
            huecli.colorize_scribbles,
            "marks.png",
            marks=pytest.mark.backbone,
        ),
        pytest.param(
            "colorize-exemplar color.png --source marks.png",
            huecli.colorize_exemplar,
            "marks.png",
            marks=pytest.mark.backbone,
        ),
        (
            "regularize color.png --luminance gray.png --set noise=5",
            lambda *images, **keys: huecli.regularize(*images, noise=5, **keys),
            "gray.png",
        ),
    ],
)
def test_functions_give_what_commands_give(cli, photo, caplog, line, function, second):
    status, _, err = cli(f"{line} --saturation 1.2 -o out.png")
    assert (load("out.png") == function(photo, load(second), saturation=1.2)).all()
    notes = [f"huecli: note: color.png: {note}" for note in caplog.messages]
    assert (status, err.splitlines()) == (0, notes)

"""A retouching layer changes what it covers, as far as it is opaque, and nothing else."""

import json

import numpy as np
import pytest

import huecli
from tests.oracles import LUMA
from tests.support import gap, gray_of, grid_hints, layer_of, load, noise_image, save

PATCH, BLUE = np.s_[20:30, 30:50], (20, 60, 220)


def colored(photo, **options):
    return huecli.colorize_scribbles(gray_of(photo), grid_hints(photo), preset="fast", **options)


@pytest.mark.parametrize(
    "line",
    [
        "colorize gray.png",
        "colorize color.png",
        "colorize-scribbles gray.png --scribbles marks.png --saturation 0.5",
        "colorize-exemplar gray.png --source color.png --preset fast",
    ],
)
def test_every_command_lays_it_on_and_leaves_the_rest(cli, photo, line):
    layer = layer_of(photo.shape, (PATCH, BLUE))
    save("layer.png", layer)
    cli(f"{line} -o plain.png")
    assert json.loads(cli(f"{line} --retouch layer.png --json -o out.png").out)["retouch"]
    expected, image = load("plain.png"), load(line.split()[1])
    expected[PATCH] = huecli.specify(np.full_like(photo, BLUE), image)[PATCH]
    assert gap(load("out.png")[PATCH], expected[PATCH]) <= 1
    assert np.array_equal(load("out.png")[layer[..., 3] == 0], expected[layer[..., 3] == 0])


@pytest.mark.parametrize(("depth", "level"), [(8, 1), (16, 257)])
def test_luminance_stays_exact_under_any_layer(photo, depth, level):
    result = colored(photo, retouch=noise_image(60, 90, 4), depth=depth)
    assert gap(result @ LUMA / level, gray_of(photo)) <= 0.501 / level + 1e-4


def test_half_the_opacity_goes_half_the_way(photo):
    none, half, whole = (
        colored(photo, retouch=layer_of(photo.shape, (PATCH, (*BLUE, alpha))), saturation=3)
        for alpha in (0, 128, 255)
    )
    assert gap(none, whole) > 100
    assert gap(half, (none + whole.astype(float)) / 2) <= 1.5


@pytest.mark.parametrize("scale", [0.5, 3])
def test_a_layer_of_another_size_keeps_its_place(photo, scale):
    patch = tuple(slice(int(part.start * scale), int(part.stop * scale)) for part in PATCH)
    layer = layer_of((int(60 * scale), int(90 * scale)), (patch, BLUE)) / 255
    expected = colored(photo, retouch=layer_of(photo.shape, (PATCH, BLUE)))
    assert gap(colored(photo, retouch=layer), expected) <= 1


def test_a_gray_layer_takes_color_away_and_the_picture_keeps_its_alpha(photo):
    gray = np.dstack([gray_of(photo), noise_image(60, 90)])
    result = huecli.colorize(gray, retouch=layer_of(photo.shape, (PATCH, BLUE))[..., 2:])
    assert np.array_equal(result[PATCH], gray[PATCH][..., [0, 0, 0, 1]])


@pytest.mark.parametrize(
    ("layer", "status", "said"),
    [
        (noise_image(60, 90, 3), 1, "layer.png: it has no transparency"),
        (noise_image(60, 60, 4), 1, "layer.png: its size, 60x60"),
        (layer_of((60, 90)), 0, "wholly transparent"),
        (layer_of((60, 90), (..., BLUE)), 0, "wholly opaque"),
    ],
)
def test_odd_layers_are_refused_or_noted(cli, photo, layer, status, said):
    save("layer.png", layer)
    ending = cli("colorize gray.png --retouch layer.png -o out.png")
    assert (ending.status, said in ending.err) == (status, True)


def test_layers_may_lie_among_their_pictures(cli, photo):
    save("album/a.png", gray_of(photo))
    save("album/a_marks.png", grid_hints(photo))
    save("album/a_retouch.png", layer_of(photo.shape, (PATCH, BLUE)))
    line = "colorize-scribbles album --scribbles album --preset fast --json -o out"
    assert json.loads(cli(line).out)["input"] == "album/a.png"
    assert json.loads(cli(line, "--retouch", "album").out)["retouch"] == "album/a_retouch.png"

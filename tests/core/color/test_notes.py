"""Results that would disappoint get a note, and ordinary ones do not."""

import numpy as np
import pytest

import huecli
from tests.support import gray_of, layer_of, rounded, sample, scaled

PHOTO = scaled(sample("coffee"), 180, 120)
GRAY = gray_of(PHOTO)
ROWS, COLUMNS = np.indices(GRAY.shape)
SCREEN = 127.5 + 63 * (np.cos(ROWS * np.pi / 3) + np.cos(COLUMNS * np.pi / 3))
RED = layer_of(GRAY.shape, (np.s_[50:56, 20:160], (200, 90, 70)))


@pytest.mark.parametrize(
    ("gray", "noted"),
    [
        (rounded(255 * (GRAY > SCREEN)), True),
        (rounded(255 * (COLUMNS % 20 > 0)), True),
        (GRAY, False),
    ],
    ids=["halftone", "line art", "photograph"],
)
def test_color_that_cannot_fit(caplog, gray, noted):
    huecli.colorize_scribbles(gray, RED, preset="fast")
    assert ("white and black cannot hold color; descreen" in caplog.text) == noted


@pytest.mark.parametrize(
    ("line", "noted"),
    [
        ("colorize-scribbles --scribbles marks.png", True),
        ("colorize-scribbles --scribbles marks.png --recolor", False),
        ("colorize-exemplar --source color.png", True),
    ],
)
def test_real_color_that_is_replaced(cli, photo, line, noted):
    status, _, err = cli(f"{line} --preset fast -o out.png color.png")
    assert (status, "color.png: it already has color" in err) == (0, noted)


def test_a_halftone_is_colored_by_what_it_shows_and_gets_a_note(caplog):
    y, x = np.indices((512, 512))
    screen = 128 + 60 * (np.cos(1.2 * (y + x)) + np.cos(1.2 * (y - x)))
    dots = rounded(128 + 100 * np.tanh((60 + sample("astronaut_gray") / 2 - screen) / 30))
    result = huecli.colorize_scribbles(dots, sample("astronaut_scribbles")).astype(int)
    suit = result[330:345, 100:130].mean(axis=(0, 1))
    assert suit[0] > suit[2] + 20
    assert "descreen" in caplog.text

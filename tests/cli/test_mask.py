"""`--mask` on the coloring commands."""

import numpy as np
import pytest

import huecli
from tests.oracles import LUMA
from tests.support import gap, gray_of, grid_hints, load, rounded, save

MASK = np.tile(rounded(np.linspace(-255, 510, 90)), (60, 1))


@pytest.mark.parametrize(
    "line",
    [
        "colorize toned.png --old-color replace --retouch marks.png",
        "colorize-scribbles toned.png --scribbles marks.png --saturation 1.5",
        "colorize-exemplar toned.png --source color.png",
    ],
)
def test_only_the_white_part_is_colored_and_gray_mixes(cli, photo, line):
    toned = rounded(gray_of(photo)[..., None] * [1, 0.9, 0.7])
    save("toned.png", toned)
    save("mask.png", MASK)
    cli(f"{line} -o whole.png")
    assert cli(f"{line} --mask mask.png -o out.png").status == 0
    result, whole = load("out.png"), load("whole.png")
    assert (result == toned)[MASK == 0].all()
    assert (result == whole)[MASK == 255].all()
    mixed = toned + MASK[..., None] / 255 * (whole - toned.astype(float))
    assert gap(result, mixed) <= 1.5  # `whole` is rounded too
    assert gap(result @ LUMA, toned @ LUMA) <= 0.501


def test_the_functions_take_a_mask(photo):
    gray = gray_of(photo) // 2 + 60
    for result in (
        huecli.colorize(gray, mask=MASK > 127, levels=True),
        huecli.colorize_scribbles(gray, grid_hints(photo), mask=MASK / 255),
        huecli.colorize_exemplar(gray, photo, mask=MASK[::2, ::2]),
    ):
        assert (result[:, :25] == gray[:, :25, None]).all()
        assert np.ptp(result[:, 65:], axis=2).mean() > 5


def test_a_black_mask_gets_a_note_and_another_shape_an_error(cli, photo):
    line = "colorize-scribbles gray.png --scribbles marks.png --mask mask.png -o out.png"
    save("mask.png", 0 * MASK)
    assert "the mask is all black" in cli(line).err
    save("mask.png", MASK[:30])
    assert "mask.png: its size, 90x30, has another aspect ratio" in cli(line).err

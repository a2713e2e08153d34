"""Labeled contact sheets."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from huecli.core.color.metrics import Comparison, pixel_errors
from huecli.core.imaging.arrays import Pixels, Planes, from_levels
from huecli.core.imaging.resample import resize_colors
from huecli.runtime.threads import each_strip

LABEL, GAP, PAPER = 26, 6, (32, 32, 32)
NARROWEST, LARGEST = 320, 640  # a panel's least width, for its label, and its longest side


def contact_sheet(panels: Sequence[tuple[str, Pixels]], columns: int) -> Pixels:
    width = max(pixels.shape[1] for _, pixels in panels) + GAP
    height = max(len(pixels) for _, pixels in panels) + LABEL
    rows = -(-len(panels) // columns)
    sheet = Image.new("RGB", (columns * width + GAP, rows * height + GAP), PAPER)
    for index, (label, pixels) in enumerate(panels):
        cell = Image.new("RGB", (width - GAP, height), PAPER)
        ImageDraw.Draw(cell).text((0, 5), label, "white", ImageFont.load_default(14))
        cell.paste(Image.fromarray(pixels), (0, LABEL))
        sheet.paste(cell, (GAP + index % columns * width, index // columns * height))
    return np.asarray(sheet)


def _panel(pixels: Pixels) -> Pixels:
    scale = min(max(1, NARROWEST / pixels.shape[1]), LARGEST / max(pixels.shape[:2]))
    rgb, alpha = resize_colors(pixels, tuple(max(1, round(n * scale)) for n in pixels.shape[:2]))
    panel = from_levels((rgb * alpha).clip(0, 255), 8).transpose(1, 2, 0)
    return np.pad(panel, [(0, 0), (0, max(0, NARROWEST - panel.shape[1])), (0, 0)])


def _heat(shares: Planes) -> Pixels:
    """Show 0 as black, rising through red and yellow to white at 1."""
    ramps = np.stack([3 * shares - step for step in range(3)], axis=-1)
    return from_levels(255 * ramps.clip(0, 1), 8)


def comparison_sheet(
    image: Pixels, reference: Pixels, names: Sequence[str], result: Comparison
) -> Pixels:
    """Show both images, and maps of their errors on fixed scales."""

    def maps(rows: slice) -> Pixels:
        errors = pixel_errors(image[rows], reference[rows])
        hue = errors.hue * np.minimum(errors.hue_weight / 20, 1)  # faded where color is faint
        chroma = np.abs(errors.chroma - errors.reference_chroma)
        shares = np.sqrt(errors.square) / 50, errors.luminance / 20, hue / 30, chroma / 50
        return _heat(np.stack(shares))

    color, shade, hue, chroma = np.concatenate(each_strip(maps, image.shape), axis=1)
    panels = [
        (f"image: {names[0]}", image),
        (f"reference: {names[1]}", reference),
        (f"RGB error, white = 50; PSNR {result.psnr:.2f} dB", color),
        (f"luminance error, white = 20; max {result.max_luminance_error:.2f}", shade),
        (f"hue error, white = 30°; mean {result.hue_error:.2f}°", hue),
        (f"chroma error, white = 50; ratio {result.chroma_ratio:.3f}", chroma),
    ]
    return contact_sheet([(label, _panel(pixels)) for label, pixels in panels], 3)

"""Pictures and measures that tests share."""

import io
import os
import shutil
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from huecli.core.scene.scene import Scene
from huecli.files.presets import resolve
from huecli.hub.models import BACKBONE
from huecli.settings import COLORIZE
from tests.oracles import LUMA

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "sample_images"
OUTSIDE_DATA = ROOT.parent / "shared" / "data"
PROGRAM = [sys.executable, "-m", "huecli"]

needs_outside_data = pytest.mark.skipif(not OUTSIDE_DATA.is_dir(), reason="no evaluation data")


def settings_of(section, backbone=False, **keys):
    return replace(resolve(section, "default", keys), backbone=BACKBONE if backbone else None)


def scene_of(gray, backbone=False, gain="multiplicative"):
    return Scene(np.float32(gray), settings_of(COLORIZE, backbone, gain=gain))


def needs_program(name):
    """Skip a test without this system program, except in CI, where the test must fail."""
    missing = shutil.which(name) is None and os.environ.get("CI") != "true"
    return pytest.mark.skipif(missing, reason=f"{name} is not installed")


def load(path):
    with Image.open(path) as image:
        return np.array(image)


@cache
def sample(name):
    pixels = load(SAMPLES / f"{name}.png")
    pixels.flags.writeable = False
    return pixels


def save(path, pixels, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(pixels).save(path, **options)
    return path


def rounded(values):
    return np.rint(values).clip(0, 255).astype(np.uint8)


def gray_of(rgb):
    return rounded(rgb[..., :3] @ LUMA)


def scaled(pixels, width, height, kernel=Image.Resampling.BICUBIC):
    return np.array(Image.fromarray(pixels).resize((width, height), kernel))


def as_jpeg(pixels, quality):
    return load(io.BytesIO(encoded(pixels, "JPEG", quality=quality)))


def encoded(pixels, kind="PNG", **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, kind, **options)
    return file.getvalue()


def with_color_noise(rgb, deviation):
    noise = np.random.default_rng(0).normal(0, deviation, rgb.shape)
    return rounded(rgb + noise - (noise @ LUMA)[..., None])


def psnr(first, second):
    return 10 * np.log10(255**2 / max(np.mean((first - second.astype(float)) ** 2), 1e-9))


def gap(first, second):
    """The largest difference."""
    return np.abs(np.asarray(first, float) - second).max()


def chroma_of(rgb):
    return np.linalg.norm(rgb - (rgb @ LUMA)[..., None], axis=-1)


def hue_of(rgb):
    """The papers' arccos formula, in degrees."""
    r, g, b = np.moveaxis(np.asarray(rgb, float), -1, 0)
    cosine = (r - g + r - b) / 2 / np.sqrt((r - g) ** 2 + (r - b) * (g - b))
    angle = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
    return np.where(b <= g, angle, 360 - angle)


def layer_of(shape, *marks):
    """A transparent layer with (where, color) marks."""
    layer = np.zeros((*shape[:2], 4), np.uint8)
    for where, color in marks:
        layer[where] = (*color, 255)[:4]
    return layer


def grid_hints(rgb):
    layer = layer_of(rgb.shape)
    layer[5::10, 5::10] = np.dstack([rgb, np.full(rgb.shape[:2], 255)])[5::10, 5::10]
    return layer


def noise_image(*shape, seed=0, kind=np.uint8):
    return np.random.default_rng(seed).integers(np.iinfo(kind).max + 1, size=shape).astype(kind)

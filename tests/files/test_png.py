import io

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from huecli.files.formats import png
from huecli.files.metadata import Metadata


@pytest.mark.parametrize("shape", [(1, 1), (3, 5, 2), (700, 130, 3), (2, 9, 4)])
@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
@pytest.mark.parametrize("best", [png.SUB, png.UP, png.AVERAGE])
def test_libpng_and_pillow_read_every_filter(monkeypatch, shape, kind, best):
    filtered = png._filtered
    monkeypatch.setattr(png, "_filtered", lambda pixels, rows, _: filtered(pixels, rows, best))
    monkeypatch.setattr(png, "IDAT_BYTES", 1000)
    pixels = np.random.default_rng(0).integers(np.iinfo(kind).max + 1, size=shape, dtype=kind)[::-1]
    data = png.encode(pixels, Metadata())
    assert np.array_equal(imagecodecs.png_decode(data), pixels)
    Image.open(io.BytesIO(data)).verify()

"""Regions, and OpenRaster files as other programs might write them."""

import zipfile
from pathlib import Path

import numpy as np
from psd_tools import PSDImage
from psd_tools.api.layers import PixelLayer
from psd_tools.psd.tagged_blocks import TaggedBlock

from huecli.core.color.render import render
from huecli.core.regions.compositing import with_regions
from huecli.core.regions.editing import brush_stroke
from huecli.core.regions.prompts import Click, Prompts, Rectangle
from huecli.core.regions.region import Region
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.regions import read_regions
from huecli.files.origin import Origin
from tests.support import encoded, gray_of, sample, scaled

GRAY = gray_of(scaled(sample("coffee"), 90, 60))
PHOTOGRAPH = Photograph(GRAY)
NAVY, RED, GREEN = (51, 65, 92), (200, 40, 30), (60, 150, 70)

# Files that tests/editors/make_files.py made, and the boxes that it painted in the mask of "cup":
# left, top, width and height.
FROM_EDITORS = Path(__file__).parent / "from_editors"
ADDED, ERASED = (5, 3, 12, 10), (30, 20, 10, 10)


def dab(x, y, radius=12, shape=GRAY.shape):
    return brush_stroke([(x, y)], radius, 0.5, shape)


REGIONS = (
    Region("cup", NAVY, dab(40, 25, 20), Prompts((Click(40, 25), Click(5, 6, False)), size=1)),
    Region("Löffel 匙", RED, dab(60, 35), Prompts(box=Rectangle(48, 23, 72, 47))),
    Region("table", GREEN, dab(10, 50), hidden=True),
)


def read(path, photograph=PHOTOGRAPH):
    return read_regions(Origin(str(path)), photograph)


def shown(regions, photograph=PHOTOGRAPH):
    """The photograph with these regions on it."""
    return render(with_regions(photograph.colored, regions, photograph.shading), "oblique", 1, 8)


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_zip(path, files, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, data in files.items():
            if data is not None:
                archive.writestr(name, data, zipfile.ZIP_STORED if name == "mimetype" else None)
    return Path(path)


def rewrite(path, changes):
    """Replace some members of a zip; None removes one."""
    return write_zip(path, members(path) | changes)


def patch(color, height=10, width=20, alpha=255):
    return np.full((height, width, 4), (*color, alpha), np.uint8)


def write_ora(path, xml, shape=GRAY.shape, **pictures):
    """Write an OpenRaster file from the XML inside its root stack, and pictures named NAME.png."""
    image = f'<image version="0.0.6" w="{shape[1]}" h="{shape[0]}"><stack>{xml}</stack></image>'
    files = {f"{name}.png": encoded(pixels) for name, pixels in pictures.items()}
    return write_zip(path, {"mimetype": "image/openraster", "stack.xml": image, **files})


def write_psd(path, build, shape=GRAY.shape, depth=8, mode="RGB"):
    """Write a PSD with psd-tools, whose layers `build` makes. Its merged picture stays white."""
    document = PSDImage.new(mode, shape[::-1], color=1.0, depth=depth)
    build(document)
    with open(path, "wb") as file:
        document._record.write(file)
    return Path(path)


def add_layer(parent, pixels, name="layer", top=0, left=0, **attributes):
    layer = PixelLayer.fromarray(pixels, parent, name, top, left)
    for key, value in attributes.items():
        setattr(layer, key, value)
    return layer


def add_block(parent, name, tag, data):
    """Add a layer without pixels that a tagged block makes an adjustment or a fill."""
    layer = add_layer(parent, patch((0, 0, 0), 1, 1), name)
    layer._record.bottom = layer._record.right = 0
    layer.tagged_blocks[tag] = TaggedBlock(key=tag, data=data)
    return layer

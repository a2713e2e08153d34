"""What a page of a TIFF, as tifffile gives it, says about its picture."""

from contextlib import suppress
from typing import Any, BinaryIO

from PIL import Image

from huecli.files import color_tags
from huecli.files import metadata as tags
from huecli.files.formats import Placement
from huecli.files.metadata import Metadata

X_POSITION, Y_POSITION, PRIMARIES = 286, 287, 319
_EXIF_NAMES = {
    "DateTimeOriginal": tags.DATE_TAKEN,
    "DateTimeDigitized": tags.DATE_DIGITIZED,
    "OffsetTimeOriginal": tags.ZONE_TAKEN,
}


def _implied_profile(file: BinaryIO) -> bytes | None:
    """Ask Pillow, as tifffile does not follow EXIF to the directory that names the color space."""
    exif = Image.Exif()
    file.seek(0)
    with suppress(Exception):
        exif.load_from_fp(file)
    return tags.implied_profile(exif)


def metadata(page: Any, file: BinaryIO) -> Metadata:
    """Return the profile, resolution, dates, credits and caption."""
    values = {tag: page.tags.valueof(tag) for tag in tags.KEPT}
    if page.is_shaped or page.is_imagej or page.is_ome:  # theirs tells how this file is laid out
        del values[tags.DESCRIPTION]
    exif = page.tags.valueof(tags.EXIF_DIRECTORY)
    if isinstance(exif, dict):
        values |= {tag: exif[name] for name, tag in _EXIF_NAMES.items() if name in exif}
    dpi = tags.sensible_dpi(page.resolution[0], page.resolution[1], page.resolutionunit)
    profile = page.iccprofile if isinstance(page.iccprofile, bytes) else None
    return Metadata(profile or _implied_profile(file), dpi, tags.kept_texts(values, "utf-8"))


def color(page: Any) -> color_tags.ColorTag:
    """Note primaries unlike sRGB's."""
    ratios = page.tags.valueof(PRIMARIES)
    if not isinstance(ratios, tuple) or len(ratios) != 12 or not all(ratios):
        return color_tags.ColorTag()
    primaries = [above / below for above, below in zip(ratios[::2], ratios[1::2], strict=True)]
    return color_tags.from_gamma("chromaticity", None, primaries)


def placement(page: Any) -> Placement | None:
    """Return a trimmed layer's offset. On an opaque scan, these tags tell its place on the bed."""
    with suppress(TypeError, ValueError, ZeroDivisionError):
        ratios = (page.tags.valueof(tag, (0, 1)) for tag in (X_POSITION, Y_POSITION))
        left, top = (
            round(above / below * pixels_per_unit)
            for (above, below), pixels_per_unit in zip(ratios, page.resolution, strict=True)
        )
        if (left or top) and any(page.extrasamples):
            return Placement(top, left, None)
    return None

"""What an image file says about itself, and the part of that which results inherit."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from PIL import Image

from huecli.files import color_tags

ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 274, 282, 283, 296
DESCRIPTION, SOFTWARE, DATE, ARTIST, COPYRIGHT, EXIF_DIRECTORY = 270, 305, 306, 315, 33432, 34665
DATE_TAKEN, DATE_DIGITIZED, ZONE_TAKEN = 36867, 36868, 36881
COLOR_SPACE, INTEROPERABILITY, INTEROPERABILITY_INDEX = 40961, 40965, 1
GUESSED = b"huecli (colors guessed by a model)"  # the software of such a result
KEPT = (DESCRIPTION, SOFTWARE, DATE, ARTIST, COPYRIGHT, DATE_TAKEN, DATE_DIGITIZED, ZONE_TAKEN)
# Color space and interoperability index: the camera standard's way, and some makers' own.
_ADOBE_RGB = ((0xFFFF, "R03"), (2, "R03"), (2, "R98"), (2, None))


@dataclass(frozen=True)
class Metadata:
    """Texts are kept as the bytes that the file held, by their EXIF tag numbers."""

    profile: bytes | None = None
    dpi: tuple[float, float] | None = None
    texts: dict[int, bytes] = field(default_factory=dict)

    def exif(self) -> bytes:
        """Return an EXIF block with no orientation, or nothing if there is nothing to say."""
        exif = Image.Exif()
        exif.update({tag: text for tag, text in self.texts.items() if tag < EXIF_DIRECTORY})
        # Pillow knows no types in this directory, and writes only a str as text.
        taken = {t: text.decode("latin-1") for t, text in self.texts.items() if t > EXIF_DIRECTORY}
        if taken:
            exif[EXIF_DIRECTORY] = taken
        if self.dpi:
            exif.update({X_RESOLUTION: self.dpi[0], Y_RESOLUTION: self.dpi[1], RESOLUTION_UNIT: 2})
        return exif.tobytes() if exif else b""


def sensible_dpi(across: Any, down: Any, unit: Any = 2) -> tuple[float, float] | None:
    """Convert a resolution in TIFF's unit 2 (inch) or 3 (cm); drop placeholders such as 1 by 1."""
    with suppress(TypeError, ValueError, KeyError, ZeroDivisionError):
        dpi = float(across) * {2: 1, 3: 2.54}[unit], float(down) * {2: 1, 3: 2.54}[unit]
        if all(1 < value < 65536 for value in dpi):
            return dpi
    return None


def kept_texts(tags: dict[int, Any], encoding: str) -> dict[int, bytes]:
    """Pick the texts that are kept, given the encoding by which a library made strings of them."""
    texts = ((tag, tags[tag]) for tag in KEPT if isinstance(tags.get(tag), str | bytes))
    stored = {t: v if isinstance(v, bytes) else v.encode(encoding, "replace") for t, v in texts}
    if not stored.get(SOFTWARE, b"").startswith(GUESSED):
        stored.pop(SOFTWARE, None)
    return {tag: text.rstrip(b"\0")[:8000] for tag, text in stored.items() if text.strip(b"\0 ")}


def implied_profile(exif: Image.Exif) -> bytes | None:
    """Return Adobe RGB's profile if EXIF names it, as cameras do in place of embedding it."""
    with suppress(Exception):  # a damaged block names nothing
        taken = exif.get_ifd(EXIF_DIRECTORY)
        linked = exif.get_ifd(INTEROPERABILITY) if INTEROPERABILITY in taken else {}
        if (taken.get(COLOR_SPACE), linked.get(INTEROPERABILITY_INDEX)) in _ADOBE_RGB:
            return color_tags.adobe_rgb()
    return None


def from_pillow(image: Image.Image) -> tuple[Metadata, int]:
    """Return an opened image's metadata and orientation without decoding its pixels."""
    tags: dict[int, Any] = {}
    exif = Image.Exif()
    with suppress(Exception):  # viewers, too, show a picture whose EXIF block is damaged
        exif = Image.Image.getexif(image) if image.format == "PNG" else image.getexif()
        tags.update(exif)
        tags.update(exif.get_ifd(EXIF_DIRECTORY))
    info = image.info
    names = {ARTIST: "Author", COPYRIGHT: "Copyright", DESCRIPTION: "Description"}
    plain = {tag: info.get(name) for tag, name in names.items()}
    created = str(info.get("Creation Time"))
    if when := re.match(r"(\d{4})\D(\d\d)\D(\d\d)\D?(\d\d:\d\d:\d\d)?", created):
        plain[DATE_TAKEN] = f"{':'.join(when.groups()[:3])} {when[4] or '00:00:00'}"
    dpi = sensible_dpi(tags.get(X_RESOLUTION), tags.get(Y_RESOLUTION), tags.get(RESOLUTION_UNIT, 2))
    if "dpi" in info and (image.format not in ("JPEG", "MPO") or info.get("jfif_unit") in (1, 2)):
        dpi = sensible_dpi(*info["dpi"]) or dpi  # for other JPEGs, Pillow makes up 72 dpi
    texts = kept_texts(plain, "utf-8") | kept_texts(tags, "latin-1")
    profile = info.get("icc_profile") or implied_profile(exif)
    return Metadata(profile, dpi, texts), tags.get(ORIENTATION, 1)


def from_blocks(exif: bytes | None, profile: bytes | None) -> Metadata:
    """Return the metadata of a format whose EXIF block has no say in the orientation."""
    carrier = Image.new("L", (1, 1))
    carrier.info = {"exif": exif or b"", "icc_profile": profile}
    return from_pillow(carrier)[0]

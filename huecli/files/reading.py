"""Read any supported image as upright gray or RGB pixels at their full precision."""

import io
import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from huecli.core.imaging.arrays import Pixels, alpha_of, as_pixels, is_gray, size_text
from huecli.core.imaging.resample import is_same_frame, is_same_size
from huecli.errors import FileError, InputError, is_out_of_memory, reason, unreadable
from huecli.files import levels, profiles
from huecli.files.formats import Placement, Unsupported, is_blank, open_stored, stated_shape
from huecli.files.metadata import Metadata
from huecli.files.origin import Origin

# The decoders remark on harmless oddities. What matters, they raise.
for _library in "imagecodecs", "tifffile", "netpbmfile":
    logging.getLogger(_library).setLevel(logging.CRITICAL)
warnings.filterwarnings("ignore", module=r"PIL\.|imageio\.")


@dataclass(frozen=True)
class Picture:
    """Pixels, the metadata that is true of them (the profile is RGB or None), and notes to show."""

    name: str
    pixels: Pixels
    metadata: Metadata
    notes: tuple[str, ...]
    placement: Placement | None = None

    def in_profile(self, profile: bytes | None) -> Pixels:
        """Return the pixels converted to an RGB profile, or for None to sRGB."""
        return profiles.convert(self.pixels, self.metadata.profile, profile)

    def as_srgb(self) -> "Picture":
        """Return the picture converted to sRGB, with a note if that changes it."""
        profile = self.metadata.profile
        if profile is None or profiles.is_srgb(profile):
            return replace(self, metadata=replace(self.metadata, profile=None))
        pixels = profiles.to_srgb(self.pixels, profile)
        notes = *self.notes, f"{self.name}: converted to sRGB from its own profile"
        metadata = replace(self.metadata, profile=None)
        return replace(self, pixels=pixels, metadata=metadata, notes=notes)

    def placed_on(self, picture: "Picture") -> "Picture":
        """Return a trimmed layer on the canvas that it was cut from, if that shows `picture`."""
        shape = picture.pixels.shape[:2]
        if not self.placement or is_same_size(self.pixels.shape, shape):
            return self
        top, left, canvas = self.placement
        if picture.placement:  # it is a cut-out too
            if picture.placement.canvas != canvas:
                return self
            top, left, canvas = top - picture.placement.top, left - picture.placement.left, None
        canvas = canvas or (shape[0], shape[1])
        if not is_same_frame(canvas, shape):
            return self
        if alpha_of(self.pixels) is None:
            where = f"{left:+}{top:+} of a {size_text(canvas)} canvas"
            raise FileError(self.name, f"it is an opaque cut-out at {where}; save the whole canvas")
        whole = np.zeros((*canvas, self.pixels.shape[2]), self.pixels.dtype)
        room = whole[max(top, 0) :, max(left, 0) :]
        part = self.pixels[max(-top, 0) :, max(-left, 0) :][: room.shape[0], : room.shape[1]]
        room[: part.shape[0], : part.shape[1]] = part
        return replace(self, pixels=whole, placement=None)


def result_profile(colors: Picture | None, luminance: Picture) -> bytes | None:
    """Return the profile under which a result looks as bright as its `luminance` picture.

    `colors` is the picture whose own colors the result keeps, if there is one; they keep their
    primaries. Whatever gives colors is to be converted to this profile.
    """
    own = colors.metadata.profile if colors and not is_gray(colors.pixels) else None
    return profiles.with_tone(own, luminance.metadata.profile)


@contextmanager
def opened(origin: Origin, what: str = "image") -> Iterator[BinaryIO]:
    """Yield the file, and turn whatever a decoder raises into an error that names the file."""
    try:
        file = open(origin.path, "rb") if origin.data is None else io.BytesIO(origin.data)  # noqa: SIM115
    except OSError as error:
        raise unreadable(origin, error) from None
    try:
        with file:
            yield file
    except (FileError, MemoryError):
        raise
    except Unsupported as error:
        raise FileError(origin, str(error)) from None
    except InputError as error:
        raise FileError(origin, error.cause) from None
    except Exception as error:
        if is_out_of_memory(error):
            raise MemoryError from error
        cause = f"damaged or truncated {what} ({reason(error):.120}); copy or save it again"
        raise FileError(origin, cause) from None


def pixel_count(origin: Origin, progress: object = None) -> int:
    """Return the size that the header states, or 0 where reading is going to fail anyway."""
    try:
        with opened(origin) as file:
            return math.prod(stated_shape(file, Path(origin.path).suffix))
    except FileError:
        return 0


def _upright(pixels: Pixels, orientation: int) -> Pixels:
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return pixels if pixels.flags.c_contiguous else pixels.copy()


def read_picture(origin: Origin, max_pixels: int, white_level: int | None = None) -> Picture:
    """Read an image, going by its content; raise FileError if that cannot be done right."""
    with opened(origin) as file, np.errstate(all="ignore"):
        stored = open_stored(file, Path(origin.path).suffix, max_pixels)
        pixels = stored.decode()
        if stored.frames > 1 and is_blank(pixels):
            cause = f"the first of its {stored.frames} pages, frames or layers is blank"
            raise Unsupported(f"{cause}; save the one to use as a file of its own")
        metadata, notes = stored.metadata, stored.notes
        space = profiles.space_of(metadata.profile)
        if metadata.profile and not space:
            notes.append("its color profile is damaged and was ignored")
        if stored.cmyk:
            pixels = profiles.from_cmyk(pixels, metadata.profile if space == "CMYK" else None)
            if space != "CMYK":
                notes.append("CMYK without a profile, so its colors are approximate")
        elif white_level:
            pixels, level_notes = levels.scaled(pixels, stored.white, white_level)
            notes += level_notes
        else:
            notes += levels.suggestion(pixels, stored.white)
        pixels = _upright(as_pixels("image", pixels), stored.orientation)
    if stored.frames > 1:
        notes.append(f"has {stored.frames} pages or frames; using the first")
    if space not in ("RGB", "GRAY") or stored.cmyk:
        metadata = replace(metadata, profile=None)
    elif space == "GRAY":
        metadata = replace(metadata, profile=profiles.with_tone(None, metadata.profile))
    if metadata.dpi and stored.orientation in (5, 6, 7, 8):
        metadata = replace(metadata, dpi=metadata.dpi[::-1])
    placement = stored.placement
    if placement and placement.canvas and math.prod(placement.canvas) > max_pixels:
        placement = None
    named_notes = tuple(f"{origin}: {note}" for note in notes)
    return Picture(str(origin), pixels, metadata, named_notes, placement)

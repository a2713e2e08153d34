"""Read any supported image as upright gray or RGB pixels at their full precision."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from huecli.core.arrays import Pixels, as_pixels, is_gray, size_text
from huecli.errors import FileError, InputError, reason
from huecli.files import profiles
from huecli.files.formats import Stored, Unsupported, open_stored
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

    def in_profile(self, profile: bytes | None) -> Pixels:
        """Return the pixels converted to an RGB profile, or for None to sRGB."""
        return profiles.convert(self.pixels, self.metadata.profile, profile)


def result_profile(colors: Picture | None, luminance: Picture) -> bytes | None:
    """Return the profile under which a result looks as bright as its `luminance` picture.

    `colors` is the picture whose own colors the result keeps, if there is one; they keep their
    primaries. Whatever gives colors is to be converted to this profile.
    """
    own = colors.metadata.profile if colors and not is_gray(colors.pixels) else None
    return profiles.with_tone(own, luminance.metadata.profile)


@contextmanager
def _opened(origin: Origin) -> Iterator[Stored]:
    """Yield the header, and turn whatever a decoder raises into an error that names the file."""
    try:
        file = open(origin.path, "rb") if origin.data is None else io.BytesIO(origin.data)  # noqa: SIM115
    except OSError as error:
        raise FileError(origin, f"cannot be read: {reason(error)}; check the path") from None
    try:
        with file:
            yield open_stored(file, Path(origin.path).suffix)
    except (FileError, MemoryError):
        raise
    except Unsupported as error:
        raise FileError(origin, str(error)) from None
    except InputError as error:
        raise FileError(origin, error.cause) from None
    except Exception as error:
        cause = f"damaged or truncated image ({reason(error):.120}); copy or save it again"
        raise FileError(origin, cause) from None


def pixel_count(origin: Origin) -> int:
    """Return the size that the header states, or 0 where reading is going to fail anyway."""
    try:
        with _opened(origin) as stored:
            return stored.shape[0] * stored.shape[1]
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


def read_picture(origin: Origin, max_pixels: int) -> Picture:
    """Read an image, going by its content; raise FileError if that cannot be done right."""
    with _opened(origin) as stored:
        if (count := stored.shape[0] * stored.shape[1]) > max_pixels:
            raise FileError(
                origin,
                f"{size_text(stored.shape)} is over the limit of {max_pixels / 1e6:g} megapixels; "
                f"--max-pixels {count} allows it",
            )
        pixels, metadata, notes = stored.decode(), stored.metadata, []
        space = profiles.space_of(metadata.profile)
        if metadata.profile and not space:
            notes.append("its color profile is damaged and was ignored")
        if stored.cmyk:
            pixels = profiles.from_cmyk(pixels, metadata.profile if space == "CMYK" else None)
            if space != "CMYK":
                notes.append("CMYK without a profile, so its colors are approximate")
        pixels = _upright(as_pixels("image", pixels), stored.orientation)
    if stored.frames > 1:
        notes.append(f"has {stored.frames} pages or frames; using the first")
    if space not in ("RGB", "GRAY") or stored.cmyk:
        metadata = replace(metadata, profile=None)
    elif space == "GRAY":
        metadata = replace(metadata, profile=profiles.with_tone(None, metadata.profile))
    if metadata.dpi and stored.orientation in (5, 6, 7, 8):
        metadata = replace(metadata, dpi=metadata.dpi[::-1])
    return Picture(str(origin), pixels, metadata, tuple(f"{origin}: {note}" for note in notes))

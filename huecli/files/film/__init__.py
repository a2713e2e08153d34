"""Film in and out: a video file or a folder of frames, behind one interface."""

import os
import re
from fractions import Fraction
from importlib import import_module

from huecli.errors import FileError, UsageError, needs_extra
from huecli.files.film.base import Film, Watch
from huecli.files.film.span import WHOLE, Span
from huecli.files.film.timing import DEFAULT_RATE
from huecli.runtime.progress import Progress, silent

__all__ = ["DEFAULT_RATE", "VIDEO_SUFFIXES", "Film", "open_film", "require_extra"]

VIDEO_SUFFIXES = (".mp4", ".mov", ".mkv")  # those that can be written


def require_extra() -> None:
    """Name the extra if PyAV or OpenCV is missing. Call it before importing what needs them."""
    try:
        for module in "av", "cv2":
            import_module(module)
    except ModuleNotFoundError:
        raise UsageError(needs_extra("film", "film")) from None


def open_film(
    path: str, max_pixels: int, white_level: int | None = None, rate: Fraction = DEFAULT_RATE,
    progress: Progress = silent, span: Span = WHOLE, watch: Watch | None = None,
) -> Film:  # fmt: skip
    """Open a video or a folder of frames, or raise FileError.

    `white_level` and `rate` serve folders. A video's `span` is decoded, so that damage is found
    before any work is done. If that is all of it, `watch` is handed the luminance on the way.
    """
    require_extra()
    if os.path.isdir(path):
        from huecli.files.film.folder import open_folder

        return open_folder(path, max_pixels, white_level, rate, span)
    if re.match(r"\w[\w+.-]+://", path) and not os.path.exists(path):
        raise FileError(path, "a URL is not opened; download the film and name the file")
    from huecli.files.film.video_index import open_video

    return open_video(path, max_pixels, span, progress, watch)

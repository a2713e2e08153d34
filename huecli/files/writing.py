"""Write results, in the format that their names ask for, to files or streams."""

import io
import os
import sys
from pathlib import Path

import numpy as np

from huecli.core.imaging.arrays import Pixels
from huecli.errors import FileError, UsageError, reason, unwritable
from huecli.files.metadata import Metadata
from huecli.files.replacing import Content, is_outdated, replace_file
from huecli.files.streams import (
    OUTPUT,
    STREAM,
    descriptor_of,
    is_standard_output,
    is_terminal,
    open_output,
)

IMAGE_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".webp")
DEEP_SUFFIXES = (".png", ".tif", ".tiff")


def is_stream(path: str) -> bool:
    """Tell standard output, a device or a named pipe from a file that can be replaced."""
    if descriptor_of(path, OUTPUT) is not None:
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def is_written(path: str) -> bool:
    return os.path.isfile(path) and not is_stream(path) and os.path.getsize(path) > 0


def is_finished(path: str) -> bool:
    """Tell whether `--skip-existing` may pass over a result."""
    return is_written(path) and not is_outdated(path)


def suffix_of(path: str) -> str:
    """Return the extension that chooses the format; a stream without one gets PNG."""
    return Path(path).suffix.lower() or (".png" if is_stream(path) else "")


def require_writable_kind(path: str, suffixes: tuple[str, ...]) -> None:
    """Refuse a name of an unknown format, and image bytes on a terminal."""
    if suffix_of(path) not in suffixes:
        raise UsageError(f"{path}: this format cannot be written here; use {', '.join(suffixes)}")
    if is_standard_output(path) and sys.stdout is None:
        raise UsageError("standard output is closed; redirect it or name a file")
    descriptor = descriptor_of(path, OUTPUT)
    to_terminal = descriptor is not None and is_terminal(descriptor)
    if to_terminal or path.startswith(("/dev/tty", "/dev/pts/")):
        raise UsageError("will not write image bytes to a terminal; redirect them or name a file")


def _encode(pixels: Pixels, metadata: Metadata, suffix: str, label: str | None = None) -> bytes:
    if suffix == ".npy":
        file = io.BytesIO()
        np.save(file, pixels)
        return file.getvalue()
    if suffix == ".png":
        from huecli.files.labels import encode_labeled

        return encode_labeled(pixels, metadata, label)
    if suffix in DEEP_SUFFIXES:
        from huecli.files.formats import tiff

        return tiff.encode(pixels, metadata)
    from huecli.files.formats import common

    return (common.encode_webp if suffix == ".webp" else common.encode_jpeg)(pixels, metadata)


def _as_bytes(content: Content) -> bytes:
    if not callable(content):
        return content
    with io.BytesIO() as file:
        content(file)
        return file.getvalue()


def write_bytes(path: str, data: Content, run: str = "") -> None:
    """Write under a hidden name that contains `run`, then rename. Missing folders are made."""
    try:
        if is_stream(path):
            with open_output(path) as out:
                out.write(_as_bytes(data))
        else:
            replace_file(path, data, run)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable("standard output" if path == STREAM else path, error) from None


def write_image(
    path: str,
    pixels: Pixels,
    metadata: Metadata,
    run: str = "",
    suffix: str | None = None,
    label: str | None = None,
) -> None:
    """Write pixels in the format of `suffix`, or else in that of the name. A PNG gets the label."""
    try:
        data = _encode(pixels, metadata, suffix or suffix_of(path), label)
    except (OSError, ValueError, RuntimeError) as error:
        raise FileError(path, f"cannot be written: {reason(error)}; try .png or .tif") from None
    write_bytes(path, data, run)

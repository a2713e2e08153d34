"""Write results so that a name never holds a partial file."""

import io
import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from huecli.core.arrays import Pixels
from huecli.errors import FileError, UsageError, reason
from huecli.files.metadata import Metadata
from huecli.files.origin import STANDARD_OUTPUT, STREAM

IMAGE_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".webp")
DEEP_SUFFIXES = (".png", ".tif", ".tiff")


def is_stream(path: str) -> bool:
    """Tell standard output, a device or a named pipe from a file that can be replaced."""
    if path in STANDARD_OUTPUT or path.startswith("/dev/fd/"):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def suffix_of(path: str) -> str:
    """Return the extension that chooses the format; a stream without one gets PNG."""
    return Path(path).suffix.lower() or (".png" if is_stream(path) else "")


def require_writable_kind(path: str, suffixes: tuple[str, ...]) -> None:
    """Refuse a name of an unknown format, and image bytes on a terminal."""
    if suffix_of(path) not in suffixes:
        raise UsageError(f"{path}: this format cannot be written here; use {', '.join(suffixes)}")
    terminal = path in STANDARD_OUTPUT and (sys.stdout is None or sys.stdout.isatty())
    if terminal or path.startswith(("/dev/tty", "/dev/pts/")):
        raise UsageError("will not write image bytes to a terminal; redirect them or name a file")


def _encode(pixels: Pixels, metadata: Metadata, suffix: str) -> bytes:
    if suffix == ".npy":
        file = io.BytesIO()
        np.save(file, pixels)
        return file.getvalue()
    if suffix == ".png":
        from huecli.files.formats import png

        return png.encode(pixels, metadata)
    if suffix in DEEP_SUFFIXES:
        from huecli.files.formats import tiff

        return tiff.encode(pixels, metadata)
    from huecli.files.formats import common

    return (common.encode_webp if suffix == ".webp" else common.encode_jpeg)(pixels, metadata)


def _replace(path: Path, data: bytes, run: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".huecli-{run}-{os.urandom(6).hex()}.part")
    try:
        with temporary.open("xb") as file:
            file.write(data)
        with suppress(OSError):
            shutil.copymode(path, temporary)
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_bytes(path: str, data: bytes, run: str = "") -> None:
    """Write under a hidden name that contains `run`, then rename. Missing folders are made."""
    try:
        if is_stream(path):
            with open(
                sys.stdout.fileno() if path == STREAM else path, "wb", closefd=path != STREAM
            ) as out:
                out.write(data)
        else:
            _replace(Path(os.path.realpath(path)), data, run)
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if path == STREAM else path
        cause = f"cannot be written: {reason(error)}; check the path, permissions and free space"
        raise FileError(name, cause) from None


def write_image(path: str, pixels: Pixels, metadata: Metadata, run: str = "") -> None:
    """Write pixels in the format that the name asks for."""
    try:
        data = _encode(pixels, metadata, suffix_of(path))
    except (OSError, ValueError, RuntimeError) as error:
        raise FileError(path, f"cannot be written: {reason(error)}; try .png or .tif") from None
    write_bytes(path, data, run)


def remove_partial_files(outputs: Iterable[str], run: str) -> None:
    """Remove what killed workers of this run left beside these outputs."""
    for folder in {Path(os.path.realpath(path)).parent for path in outputs}:
        with suppress(OSError):
            for leftover in folder.glob(f".huecli-{run}-*.part"):
                leftover.unlink(missing_ok=True)

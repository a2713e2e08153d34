"""Read small text files however an editor or a spreadsheet saved them."""

import codecs
from pathlib import Path
from typing import TYPE_CHECKING

from huecli.errors import FileError, unreadable

if TYPE_CHECKING:
    from huecli.files.origin import Origin


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if data.count(0) > len(data) / 4:
        return data.decode("utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Keys and numbers are ASCII, so a wrong code page can only misspell a comment or a label.
        return data.decode("cp1252", errors="replace")


def read_text(path: "Path | Origin", most_megabytes: int) -> str:
    """Return the file's text with plain newlines and no byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(most_megabytes * 10**6 + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(data) > most_megabytes * 10**6:
        cause = f"larger than the limit of {most_megabytes} MB; is it the right file?"
        raise FileError(path, cause)
    try:
        text = _decode(data)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise FileError(path, "not a text file; save it as UTF-8 text")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")
    return text.replace("\r\n", "\n").replace("\r", "\n")

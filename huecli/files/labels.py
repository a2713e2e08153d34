"""PNG files with a label that says which model colored them.

It is a text chunk right after the header, so reading it takes one short read. An editor that saves
the file moves or drops it, and the file then counts as the user's own.
"""

from contextlib import suppress

from huecli.core.imaging.arrays import Pixels
from huecli.files.formats import png
from huecli.files.metadata import Metadata

KEYWORD = b"huecli model\0"
HEADER_END = len(png.SIGNATURE) + 25  # IHDR has 13 bytes, with a length, a kind and a checksum
LONGEST = 200  # bytes of a label


def encode_labeled(pixels: Pixels, metadata: Metadata, label: str | None) -> bytes:
    data = png.encode(pixels, metadata)
    if label is None:
        return data
    text = png.chunk(b"tEXt", KEYWORD + label.encode("latin-1"))
    return b"".join([data[:HEADER_END], text, data[HEADER_END:]])


def label_of(path: str) -> str | None:
    """Return a file's label, or None if it has none or cannot be read."""
    with suppress(OSError), open(path, "rb") as file:
        file.seek(HEADER_END)
        length = int.from_bytes(file.read(4))
        if file.read(4 + len(KEYWORD)) == b"tEXt" + KEYWORD and length < LONGEST:
            return file.read(length - len(KEYWORD)).decode("latin-1")
    return None

"""What huecli keeps in an OpenRaster file besides the layers: each region's color and clicks.

An entry names its layer's file, with that file's checksum and place. So it is plain whether the
entry is still true of the layer.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from huecli.core.regions.prompts import Click, Prompts, Rectangle
from huecli.core.regions.region import Color
from huecli.files.formats import Unsupported

FORMAT_VERSION = 2


@dataclass(frozen=True)
class Entry:
    """What is known of one region."""

    member: str
    checksum: int
    top: int
    left: int
    color: Color  # unshaded, in the profile of the layer
    varies: bool  # the layer's pixels are the colors, and `color` only stands for them
    prompts: Prompts


def _as_json(entry: Entry) -> dict[str, object]:
    prompts = entry.prompts
    return {
        "layer": entry.member,
        "crc32": entry.checksum,
        "x": entry.left,
        "y": entry.top,
        "color": [float(value) for value in entry.color],
        "varies": entry.varies,
        "clicks": [
            {"x": int(click.x), "y": int(click.y), "on": bool(click.is_on)}
            for click in prompts.clicks
        ],
        "box": [int(side) for side in prompts.box] if prompts.box else None,
        "size": int(prompts.size),
    }


def encode_record(entries: Sequence[Entry]) -> bytes:
    record = {"format_version": FORMAT_VERSION, "regions": [_as_json(each) for each in entries]}
    return json.dumps(record, indent=1).encode() + b"\n"


def _from_json(fields: dict[str, Any]) -> Entry:
    red, green, blue = map(float, fields["color"])
    if not all(0 <= value <= 255 for value in (red, green, blue)):
        raise ValueError("a color is out of range")
    clicks = [Click(int(each["x"]), int(each["y"]), bool(each["on"])) for each in fields["clicks"]]
    box = Rectangle(*map(int, fields["box"])) if fields["box"] else None
    return Entry(
        member=str(fields["layer"]),
        checksum=int(fields["crc32"]),
        top=int(fields["y"]),
        left=int(fields["x"]),
        color=(red, green, blue),
        varies=bool(fields["varies"]),
        prompts=Prompts(tuple(clicks), box, int(fields["size"])),
    )


def decode_record(data: bytes) -> dict[str, Entry] | None:
    """Return the entries by their layers' file names, or None if the record is damaged.

    A record of a later format version raises Unsupported.
    """
    try:
        record = json.loads(data)
        version = record["format_version"]
        if version > FORMAT_VERSION:
            known = f"this huecli reads up to version {FORMAT_VERSION}"
            raise Unsupported(f"it has format version {version}, and {known}; upgrade huecli")
        entries = [_from_json(fields) for fields in record["regions"]]
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return None
    return {entry.member: entry for entry in entries}

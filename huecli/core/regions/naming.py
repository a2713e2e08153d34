"""Give every region of a name one color."""

import unicodedata
from collections.abc import Iterable, Mapping

from huecli.core.regions.region import Color, Region


def name_key(name: str) -> str:
    """Return what spellings of a name have in common, whatever their letter case and spacing."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def with_named_colors(regions: Iterable[Region], colors: Mapping[str, Color]) -> tuple[Region, ...]:
    """Return the regions, with the color of each whose name is among these."""
    by_key = {name_key(name): color for name, color in colors.items()}
    result = []
    for region in regions:
        color = by_key.get(name_key(region.name))
        result.append(region if color is None else region.recolored(color))
    return tuple(result)

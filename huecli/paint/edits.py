"""Regions as the page describes them: each mask by the edits that lead to it."""

import math
import re
from typing import Any, NamedTuple

from huecli.core.regions.editing import Point
from huecli.paint.strokes import FARTHEST

POINTS = {"click": range(1, 2), "box": range(2, 3), "brush": range(1, 10**6), "again": range(1)}
"""How many points each kind of edit has. `again` selects anew from a stored region's prompts."""
LONGEST_NAME = 1000
WIDEST_FEATHER = 5000
MOST_GROWTH = 100


def parse_color(sent: Any) -> str:
    """Return a color that is written #rrggbb, or raise ValueError or TypeError."""
    if not re.fullmatch("#[0-9a-f]{6}", sent):
        raise ValueError("a color is written #rrggbb")
    return sent


def parse_name(sent: Any) -> str:
    if not isinstance(sent, str) or len(sent) > LONGEST_NAME:
        raise ValueError("a name is a short text")
    return sent.encode(errors="replace").decode()


def parse_point(sent: Any) -> Point:
    x, y = map(float, sent)
    if not math.hypot(x, y) < FARTHEST:
        raise ValueError("a point lies near the picture")
    return x, y


class Edit(NamedTuple):
    """One action on a mask, in pixels of the upright picture."""

    kind: str
    points: tuple[Point, ...] = ()  # a box has its top left and bottom right corners
    adds: bool = True
    width: float = 1  # of the brush
    size: int | None = None  # steps to a smaller or larger thing; None is the usual one

    @classmethod
    def parse(cls, sent: Any) -> "Edit":
        """Check an edit from the page; raise ValueError, TypeError or KeyError if it is none."""
        points = tuple(map(parse_point, sent.get("points", ())))
        width = float(sent.get("width", 1))
        size = sent.get("size")
        if len(points) not in POINTS[sent["kind"]] or not 0 < width < FARTHEST:
            raise ValueError("there is no such edit")
        adds = sent.get("adds", True) is True
        return cls(sent["kind"], points, adds, width, None if size is None else int(size))


class Recipe(NamedTuple):
    """How a mask is made: from one that the server holds, or from nothing, by edits in order."""

    stored: int | None = None
    edits: tuple[Edit, ...] = ()

    def first(self, count: int) -> "Recipe":
        """Return the recipe with only so many of its edits."""
        return Recipe(self.stored, self.edits[:count])


class RegionSpec(NamedTuple):
    """One row of the page's list of regions."""

    name: str
    color: str  # sRGB, as #rrggbb
    recipe: Recipe
    feather: float = 0  # pixels
    hidden: bool = False
    grow: int = 0  # pixels by which the edge moves outward, before the feather

    @classmethod
    def parse(cls, sent: Any) -> "RegionSpec":
        """Check a region from the page; raise ValueError, TypeError or KeyError if it is none."""
        stored = sent.get("stored")
        edits = tuple(map(Edit.parse, sent.get("edits", ())))
        feather = float(sent.get("feather", 0))
        grow = int(sent.get("grow", 0))
        if not 0 <= feather <= WIDEST_FEATHER or abs(grow) > MOST_GROWTH:
            raise ValueError("there is no such edge")
        recipe = Recipe(None if stored is None else int(stored), edits)
        hidden = sent.get("hidden") is True
        name = parse_name(sent["name"])
        return cls(name, parse_color(sent["color"]), recipe, feather, hidden, grow)

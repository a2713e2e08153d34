"""Offer in one picture the things that were given names in others."""

import re
import threading
from collections.abc import Collection, Sequence
from typing import NamedTuple

from huecli.core.regions.mask import Mask
from huecli.core.regions.matching import Appearance, appearance_of, find_similar
from huecli.core.regions.naming import name_key
from huecli.core.regions.prompts import Prompts
from huecli.core.regions.region import Region
from huecli.core.regions.selector import Selector
from huecli.paint.display import hex_of

UNNAMED = re.compile(r"(region|stroke|thing|(paint )?layer)( ?#?\d+)?", re.I)
"""The names that huecli and editors make up. They say nothing of the thing, and are not shared."""
REMEMBERED = 8  # pictures whose named things are known, at about 1 MB for each thing


class Example(NamedTuple):
    """A named region of some picture."""

    name: str
    color: str  # sRGB, as #rrggbb
    mask: Mask
    appearance: Appearance | None


class Proposer:
    """Remembers how the named things of the latest pictures look."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._examples: dict[int, dict[str, Example]] = {}  # by picture, the latest last

    def knows(self, index: int) -> bool:
        return index in self._examples

    def learn(
        self, index: int, regions: Sequence[Region], selector: Selector, profile: bytes | None
    ) -> None:
        """Take a picture's named regions as they are now."""
        earlier = self._examples.get(index, {})
        examples = {}
        for region in regions:
            if UNNAMED.fullmatch(region.name) or not region.name.strip():
                continue
            known = earlier.get(name_key(region.name))
            if known and known.mask == region.mask:
                appearance = known.appearance
            else:
                appearance = appearance_of(selector, region.mask)
            color = hex_of(region.color, profile)
            examples[name_key(region.name)] = Example(region.name, color, region.mask, appearance)
        with self._lock:
            self._examples.pop(index, None)
            self._examples[index] = examples
            with_things = [each for each in self._examples if self._examples[each]]
            for oldest in with_things[:-REMEMBERED]:
                del self._examples[oldest]

    def propose(
        self, index: int, done: Collection[str], selector: Selector
    ) -> tuple[Example, Prompts | None] | None:
        """Seek one thing of another picture whose name is not `done`, or return None if all are."""
        skipped = set(map(name_key, done))
        with self._lock:
            others = [found for each, found in reversed(self._examples.items()) if each != index]
        for examples in others:
            for key, example in examples.items():
                if key not in skipped and example.appearance:
                    return example, find_similar(example.appearance, selector)
        return None

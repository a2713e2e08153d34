"""Decide which of a file's layers are regions, and make those."""

import math
from dataclasses import dataclass, replace

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.space import luminance
from huecli.core.imaging.arrays import Pixels, alpha_of, opacity, rgb_planes
from huecli.core.imaging.boxes import box_shape, intersection, relative_to
from huecli.core.regions.mask import Mask
from huecli.core.regions.region import Region
from huecli.files import profiles
from huecli.files.layers.drawing import BASE_NAME, OWN_MARK
from huecli.files.layers.layer_colors import LayerColors, region_of
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.record import Entry, decode_record
from huecli.files.layers.stack import COLOR, LUMINOSITY, NORMAL, Layer, Stack

# Colors that vary from pixel to pixel are held at a lower resolution if the layers have more
# pixels than this together. Masks never are.
MOST_COLOR_PIXELS = 150_000_000
SAME_PICTURE = 4.0  # the mean difference, in levels, up to which a layer is the photograph itself
SAMPLES_PER_SIDE = 200
# A base color counts as changed if this share of the picture differs by this many levels.
OTHER_SHARE = 0.002
OTHER_COLOR = 12

_ERASING = ("dst-in", "dst-out", "dst-atop", "erase")


def sample(pixels: Pixels) -> Pixels:
    """Return a view of some evenly spaced pixels of a picture."""
    step = max(1, min(pixels.shape[:2]) // SAMPLES_PER_SIDE)
    return pixels[::step, ::step]


@dataclass(frozen=True)
class StoredRegions:
    """A file's regions from the bottom up, hidden ones too, and what the user should know."""

    regions: tuple[Region, ...] = ()
    notes: tuple[str, ...] = ()
    is_foreign: bool = False  # it is not just what `write_regions` made, so a rewrite may lose work
    base: Pixels | None = None  # `sample` of its base color, if it was written as a result

    def base_notes(self, result: Pixels) -> list[str]:
        """Return a note if a result differs from the file's base where no region covers it."""
        if self.base is None:
            return []
        free = np.ones(self.base.shape[:2], bool)
        for region in self.regions:
            if not region.hidden:
                free &= sample(region.mask.whole()) == 0
        colors = rgb_planes(sample(result))
        stored = oblique(rgb_planes(self.base), luminance(colors))
        differs = np.abs(stored - colors).max(axis=0) > OTHER_COLOR
        if (differs & free).mean() <= OTHER_SHARE:
            return []
        return [
            f"the layer '{BASE_NAME}' differs from this run's own colors, and is not used; "
            f"take {OWN_MARK} out of its name to make it a region"
        ]


class _Interpreter:
    """Turns one stack's layers into regions, and gathers notes on the way."""

    def __init__(self, stack: Stack, photograph: Photograph) -> None:
        self._stack = stack
        self._photograph = photograph
        self._canvas = np.s_[0 : stack.shape[0], 0 : stack.shape[1]]
        self.notes: list[str] = []
        entries = None if stack.record is None else decode_record(stack.record)
        if stack.record is not None and entries is None:
            self.notes.append("its record of clicks is damaged, so only the layers are used")
        self.has_record = entries is not None
        self._entries = entries or {}
        boxes = [intersection(layer.box, self._canvas) for layer in stack.layers]
        pixel_count = sum(math.prod(box_shape(box)) for box in boxes)
        self._reduction = math.sqrt(pixel_count / MOST_COLOR_PIXELS)

    def entry(self, layer: Layer) -> Entry | None:
        """Return the record's entry for a layer whose pixels have not changed since."""
        entry = self._entries.get(layer.member or "")
        return entry if entry and entry.checksum == layer.checksum else None

    def is_own(self, layer: Layer) -> bool:
        """Tell whether huecli put this layer under the regions."""
        return OWN_MARK in layer.name and not self.entry(layer)

    def note(self, layer: Layer, text: str) -> None:
        if not layer.hidden:
            self.notes.append(f"the layer '{layer.name}' {text}")

    def _is_backdrop(self, pixels: Pixels, mask: Mask, colors: LayerColors) -> bool:
        """Tell whether a layer fills the picture with the photograph itself, or with no color."""
        photograph = self._photograph.pixels
        if mask.box != self._canvas and alpha_of(photograph) is None:
            return False
        step = max(1, min(mask.shape) // SAMPLES_PER_SIDE)
        shown = opacity(photograph[::step, ::step]) > 0.5
        if not shown.any() or (mask.whole()[::step, ::step][shown] > 0).mean() < 0.99:
            return False
        own = rgb_planes(photograph[mask.box][::step, ::step])
        difference = np.abs(rgb_planes(pixels[::step, ::step]) - own).mean()
        return difference <= SAME_PICTURE or colors.is_gray()

    def _recorded(self, layer: Layer, entry: Entry, region: Region) -> Region:
        """Add the clicks, unless the layer has been moved away from them."""
        has_moved = (layer.box[0].start, layer.box[1].start) != (entry.top, entry.left)
        return region if has_moved else replace(region, prompts=entry.prompts)

    def _edited(self, layer: Layer, pixels: Pixels, mask: Mask) -> Region | None:
        """Return the region of a layer that an editor has made or changed, if it is one."""
        colors = LayerColors(pixels, mask, self._photograph)
        if self._is_backdrop(pixels, mask, colors):
            return None
        if layer.blend not in (NORMAL, COLOR):
            if layer.blend in (LUMINOSITY, *_ERASING) or colors.is_gray():
                self.note(layer, f"is left out, as it gives no color in the mode {layer.blend}")
                return None
            self.note(layer, f"has the mode {layer.blend}, but is read as plain color")
        for feature in layer.ignored:
            self.note(layer, f"is read without its {feature}")
        return region_of(layer.name, colors, mask, layer.blend != COLOR, self._reduction)

    def sample_of(self, layer: Layer) -> Pixels | None:
        """Return `sample` of a layer's colors, unless it does not cover the canvas."""
        if intersection(layer.box, self._canvas) != self._canvas:
            return None
        pixels, profile = layer.load()
        pixels = sample(pixels[relative_to(self._canvas, layer.box)]).copy()
        return profiles.convert(pixels, profile, self._photograph.metadata.profile)

    def region(self, layer: Layer) -> Region | None:
        if layer.unreadable:
            self.note(layer, f"is left out, as it is {layer.unreadable}")
            return None
        pixels, profile = layer.load()
        box = intersection(layer.box, self._canvas)
        mask = Mask.of(layer.coverage(pixels, box), self._stack.shape, box[0].start, box[1].start)
        target = self._photograph.metadata.profile
        entry = self.entry(layer)
        if entry and (mask.is_empty or not entry.varies):
            region = Region(layer.name, profiles.convert_color(entry.color, profile, target), mask)
            return self._recorded(layer, entry, region)
        if mask.is_empty:
            self.note(layer, "is left out, as nothing of it shows")
            return None
        pixels = profiles.convert(pixels[relative_to(mask.box, layer.box)], profile, target)
        if entry:
            color_map = LayerColors(pixels, mask, self._photograph).color_map(self._reduction)
            color = profiles.convert_color(entry.color, profile, target)
            return self._recorded(
                layer, entry, Region(layer.name, color, mask, color_map=color_map)
            )
        return self._edited(layer, pixels, mask)


def regions_in(stack: Stack, photograph: Photograph) -> StoredRegions:
    """Return the regions of a stack that has the photograph's size. One layer is held at a time."""
    interpreter = _Interpreter(stack, photograph)
    layers = stack.layers
    own = [place for place, layer in enumerate(layers) if interpreter.is_own(layer)]
    # A result's base hides the color of all below it, such as the retouching of the photograph.
    bases = [place for place in own if BASE_NAME in layers[place].name]
    cover = max((place for place in bases if not layers[place].hidden), default=-1)
    regions: list[Region] = []
    for place, layer in enumerate(layers):
        if place in own:
            continue
        if place < cover:
            interpreter.note(layer, f"is no region, as it lies under '{layers[cover].name}'")
            continue
        region = interpreter.region(layer)
        if region:
            name = region.name or f"region {len(regions) + 1}"
            regions.append(replace(region, name=name, hidden=layer.hidden))
    is_recorded = interpreter.has_record and all(map(interpreter.entry, layers[1:]))
    is_foreign = stack.has_groups or own != [0] or not is_recorded
    base = interpreter.sample_of(layers[bases[-1]]) if bases else None
    return StoredRegions(tuple(regions), tuple(interpreter.notes), is_foreign, base)

"""The definition of `select`."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from huecli.commands.definition import Command, Inputs, Result
from huecli.commands.roles import Role
from huecli.core.color.render import Colored
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import alpha_of
from huecli.core.prints.own_color import chosen_way, kinds_of
from huecli.core.regions.editing import feathered
from huecli.core.regions.prompts import Prompts
from huecli.core.regions.selector import Selector
from huecli.core.scene.scene import Scene
from huecli.errors import UsageError
from huecli.files.presets import resolve
from huecli.hub.models import BACKBONE, SEGMENTER, HasModel
from huecli.pretrained import FeatureCache, Pretrained, name_of
from huecli.runtime.progress import Progress
from huecli.settings import COLORIZE

WIDEST_FEATHER = 1000


@dataclass(frozen=True, kw_only=True)
class Select(Command):
    """Make the mask of the thing that some clicks and a box point to."""

    name = "select"
    shows_picture = False

    prompts: Prompts
    feather: float = 0
    backbone: Pretrained | None = None
    segmenter: Pretrained | None = None
    feature_cache: FeatureCache | None = None

    def parameters(self) -> dict[str, object]:
        clicks = [{"x": x, "y": y, "on": is_on} for x, y, is_on in self.prompts.clicks]
        return {
            "clicks": clicks,
            "box": self.prompts.box and list(self.prompts.box),
            "size": self.prompts.size,
            "feather": self.feather,
            "backbone": name_of(self.backbone),
            "segmenter": name_of(self.segmenter),
        }

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        if not (self.prompts.box or any(click.is_on for click in self.prompts.clicks)):
            raise UsageError("give a click on the thing, or a box around it")
        if self.prompts.box and self.prompts.size:
            raise UsageError("a box says how large the thing is, so it takes no size")
        if not 0 <= self.feather <= WIDEST_FEATHER:
            raise UsageError(f"the feather must be from 0 to {WIDEST_FEATHER} pixels")

    def decided(self, given: Collection[Role], has_model: HasModel) -> Self:
        backbone = BACKBONE if has_model(BACKBONE) else None
        segmenter = SEGMENTER if has_model(SEGMENTER) else None
        return replace(self, backbone=backbone, segmenter=segmenter)

    def _selector(self, inputs: Inputs) -> Selector:
        """Return the selector that `colorize` has for this picture."""
        settings = replace(
            resolve(COLORIZE, "default", {}),
            backbone=self.backbone,
            segmenter=self.segmenter,
            feature_cache=self.feature_cache,
        )
        image = inputs.image
        gray = luminance_of(image)
        has_color = chosen_way("auto", kinds_of(image)) != "replace"
        own = Colored.of_pixels(image, gray) if has_color else None
        return Selector(Scene.of(gray, alpha_of(image), settings), own)

    def run(self, inputs: Inputs, progress: Progress) -> Result:
        self.prompts.check(inputs.image.shape)
        progress("selecting", 0, 1)
        selector = self._selector(inputs)
        mask = selector.select(self.prompts)
        notes = []
        if self.prompts.size and self.prompts.size not in selector.sizes(self.prompts):
            sizes = selector.sizes(self.prompts)
            notes.append(
                f"its sizes there run from {sizes[0]} to {sizes[-1]}; the nearest is taken"
            )
        if mask.is_empty:
            notes.append("nothing was found in the box, so the mask is black; add a click")
        alpha = feathered(mask, self.feather).whole()
        progress("selecting", 1, 1)
        share = round(float(alpha.mean(dtype=np.float64)) / 255, 5)
        return Result(alpha, notes=notes, measured={"selected": share})

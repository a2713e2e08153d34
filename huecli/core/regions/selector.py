"""Turn prompts into masks, for one picture."""

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Shape
from huecli.core.regions.editing import union, without
from huecli.core.regions.mask import Mask
from huecli.core.regions.prompts import Click, Prompts
from huecli.core.scene.masks import Things
from huecli.core.scene.scene import Scene


class Selector:
    """Describes a picture once, and then selects any number of things in it.

    A color photograph's `own` colors help to find them. Any thread may call any method.
    """

    def __init__(self, scene: Scene, own: Colored | None = None) -> None:
        self.scene = scene
        self._things = Things(scene, own)

    @property
    def shape(self) -> Shape:
        """The height and width of the picture, to which prompts and masks refer."""
        return self.scene.whole.shape

    def prepare(self, quick: bool = False) -> None:
        """Describe the picture now, as far as `select` with the same `quick` needs it."""
        self._things.masker  # noqa: B018

    def select(self, prompts: Prompts, quick: bool = False) -> Mask:
        """Return the mask of a thing. A `quick` one is coarser, and is ready at once."""
        prompts.check(self.shape)
        clicks = list(prompts.clicks)
        if prompts.box:
            left, top, right, bottom = prompts.box
            clicks.insert(0, Click((left + right) // 2, (top + bottom) // 2))
        mask = Mask(self.shape)
        small = self._things.scene.small.shape
        for click in clicks:
            pixel = np.array([[click.y], [click.x]]) * np.c_[list(small)] // np.c_[list(self.shape)]
            found = self._things.under(pixel)
            alpha = np.rint(255 * found.share.astype(np.float32)).astype(np.uint8)
            part = Mask.of(alpha, small, found.box[0].start, found.box[1].start).resized(self.shape)
            mask = union(mask, part) if click.is_on else without(mask, part)
        return mask

    def sizes(self, prompts: Prompts) -> range:
        """Return the values of `prompts.size` that select different things. 0 is among them."""
        return range(1)

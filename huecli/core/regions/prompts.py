"""What a user says to select a thing. Coordinates are pixels from the picture's top left."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from huecli.core.imaging.arrays import Box, Shape, size_text
from huecli.errors import InputError


class Click(NamedTuple):
    """A pixel that belongs to the thing, or that does not."""

    x: int
    y: int
    is_on: bool = True


class Rectangle(NamedTuple):
    """A box around the thing. The column `right` and the row `bottom` are just outside it."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def pixels(self) -> Box:
        return slice(self.top, self.bottom), slice(self.left, self.right)


@dataclass(frozen=True)
class Prompts:
    """The clicks in their order, and a box. It is false if it has neither."""

    clicks: tuple[Click, ...] = ()
    box: Rectangle | None = None
    size: int = 0  # steps from the likeliest thing under the first click: lips -1, person +1

    def __bool__(self) -> bool:
        return bool(self.clicks or self.box)

    def with_click(self, click: Click) -> "Prompts":
        return replace(self, clicks=(*self.clicks, click))

    def check(self, shape: Shape) -> None:
        """Raise an InputError unless these prompts can select something in such a picture."""
        height, width = shape[:2]
        picture = f"the picture, which is {size_text(shape)}"
        for click in self.clicks:
            if not (0 <= click.x < width and 0 <= click.y < height):
                raise InputError("image", f"the click at {click.x},{click.y} is outside {picture}")
        if self.box is None:
            if not any(click.is_on for click in self.clicks):
                raise InputError("image", "selecting needs a click on the thing, or a box")
            return
        left, top, right, bottom = self.box
        box = f"the box {left},{top},{right},{bottom}"
        if left >= right or top >= bottom:
            raise InputError("image", f"{box} is empty; the order is left, top, right, bottom")
        if left < 0 or top < 0 or right > width or bottom > height:
            raise InputError("image", f"{box} reaches outside {picture}")

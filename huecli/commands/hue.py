"""The definition of `hue`."""

from dataclasses import dataclass

from huecli.commands.definition import Command, Inputs, Result
from huecli.core.color.hue_map import hue_angles, hue_picture
from huecli.runtime.progress import Progress

ANGLES = ".npy"


@dataclass(frozen=True, kw_only=True)
class Hue(Command):
    """Chart the input's hues: as a picture, or as an array of angles."""

    name = "hue"
    extra_suffixes = (ANGLES,)
    shows_picture = False
    model: str

    def run(self, inputs: Inputs, progress: Progress) -> Result:
        draw = hue_angles if inputs.result_suffix == ANGLES else hue_picture
        return Result(draw(inputs.image, self.model))

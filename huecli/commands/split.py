"""The definition of `split`."""

from dataclasses import dataclass

from huecli.commands.definition import Command, Inputs, Print, Result
from huecli.core.imaging.arrays import Pixels
from huecli.core.prints.pages.cutting import cut_out
from huecli.core.prints.pages.finding import find_prints
from huecli.core.prints.pages.outlines import as_pairs
from huecli.runtime.progress import Progress

EMPTY = "no print was found, as it looks like an empty page; nothing is written"


@dataclass(frozen=True, kw_only=True)
class Split(Command):
    """Cut the prints out of the scan of an album's page or a scanner's glass."""

    name = "split"
    numbers_results = True
    depth: int = 16  # the most; each print has its page's depth

    @property
    def bytes_per_pixel(self) -> int:
        return 25

    def keeps_colors(self, image: Pixels) -> bool:
        return True

    def parameters(self) -> dict[str, object]:
        return {}

    def run(self, inputs: Inputs, progress: Progress) -> Result:
        page = inputs.image
        prints = [Print(cut_out(page, corners), as_pairs(corners)) for corners in find_prints(page)]
        notes = [] if prints else [EMPTY]
        if len(prints) == 1 and prints[0].pixels.shape == page.shape:
            notes.append("it looks like one print and no page, so it is kept whole")
        return Result(page, notes=notes, prints=prints)

"""The default way from exemplars to color.

Three estimates of each place's color are made, from the broadest to the finest: by what the place
shows (`likeness`), by its texture and edges (`votes`), and by its very pixels (`copying`). A finer
one is believed as far as the broader ones agree with it, or as it proves to show the same thing.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes, Shape
from huecli.core.exemplar.atlas import Atlas
from huecli.core.exemplar.copying import copy_over, find_copies
from huecli.core.exemplar.likeness import Likeness, liken
from huecli.core.exemplar.sources import chroma_gap, even_shape, evened, usable_pixels
from huecli.core.exemplar.votes import Votes, vote
from huecli.core.filters import blur
from huecli.core.progress import Progress
from huecli.core.resample import BILINEAR, BOX, enlarge, resize
from huecli.core.spread import Spreader

EDGE = 6  # the step of luminance that holds color back; more lets it cross fainter edges
SETTLING = 3  # pixels over which the enlarged guess settles between edges; more leaves less halo
VOTE_EDGE = 3.5  # as EDGE, on the grid of votes
VOTE_REACH = 25  # cells of that grid over which a vote spreads; more is evener and duller
LIKENESS_REACH = 14  # the same for the network's estimate
VOTE_SHARE = 0.5  # of the guess, against the network's likeness; more is livelier and patchier
VOTE_LEEWAY = 600  # squared chroma by which a vote may stray from the likeness; more is patchier
REVIVAL = 1.04  # restores chroma that blending the two takes away; more is livelier
DARKEST = 20  # added to luminances before they are divided; more changes shadows' chroma less
LOCAL_GAIN = 0.35  # the power by which chroma follows a match's lack of light; 1 is in proportion
MOST_GAIN = 3  # the cap on that gain; more amplifies a dark source's noise
POOR_MATCH = 0.05  # the matched share below which a note is given; more warns of like scenes too


class Transfer(NamedTuple):
    """The colors found for a picture."""

    chroma: Planes
    matched: float  # the share of the picture that has a counterpart in the sources

    def notes(self) -> list[str]:
        """Return what to say if the colors are mostly guesses."""
        if self.matched >= POOR_MATCH:
            return []
        return [
            f"the sources match poorly: {self.matched:.1%} of the picture has a counterpart in "
            "them, so its colors are guesses; add strokes with --scribbles, or use a closer "
            "reference photograph"
        ]


def working_pixels(shape: Shape, megapixels: float) -> float:
    """Return the size to match at. A small target is enlarged, but no more than twice."""
    return min(megapixels * 1e6, 4 * shape[0] * shape[1])


def _guess(votes: Votes, likeness: Likeness | None, gray: Planes) -> Planes:
    """Spread the votes along edges, less those that the likeness contradicts, and blend the two."""
    grid = votes.trust.shape
    spreader = Spreader.along(resize(gray, grid, BOX), VOTE_EDGE)
    if likeness is None:
        return spreader.fill(votes.colors, votes.trust, VOTE_REACH)
    colors, trust = (resize(each, grid, BILINEAR) for each in (likeness.colors, likeness.trust))
    likely = spreader.fill(colors, trust, LIKENESS_REACH)
    plausible = 1 / (1 + chroma_gap(votes.colors, likely) / VOTE_LEEWAY) ** 2
    voted = spreader.fill(votes.colors, votes.trust * plausible, VOTE_REACH)
    blend: Planes = likely + VOTE_SHARE * (voted - likely)
    blend[:2] *= REVIVAL
    return blend


def _exposed(colors: Planes, gray: Planes, copied: float) -> Planes:
    """Return the chroma of colors, scaled as the target is lighter or darker than their source.

    Chroma is in proportion to exposure. But only the `copied` share of the picture is known to
    show the same things; a difference elsewhere may as well be one of subject.
    """
    chroma, source_gray = colors[:2], colors[2]
    local = (blur(gray, 2).clip(0) + DARKEST) / (blur(source_gray, 2).clip(0) + DARKEST)
    overall = (float(gray.mean()) + DARKEST) / (max(float(source_gray.mean()), 0) + DARKEST)
    gain = local**LOCAL_GAIN * overall ** ((1 - LOCAL_GAIN) * copied)
    exposed: Planes = chroma * np.minimum(gain, MOST_GAIN)
    return exposed


def transfer(
    gray: Planes, visible: Planes, atlas: Atlas, passes: int, seed: int, progress: Progress
) -> Transfer:
    """Find full-size chroma for a luminance plane whose opacity is `visible`."""
    shape = even_shape(gray.shape, atlas.pixels)
    small = resize(gray, shape)
    even = evened(small, usable_pixels(resize(visible, shape, BOX)))
    likeness = None if atlas.library is None else liken(even, atlas.library)
    progress("coloring", 1, 4)
    votes = vote(even, None if likeness is None else likeness.traits, atlas.coarse, passes, seed)
    progress("coloring", 2, 4)
    copies = find_copies(even, atlas.fine, votes, seed)
    progress("coloring", 3, 4)
    spreader = Spreader.along(blur(small, 0.7), EDGE)
    guess = spreader.smooth(resize(_guess(votes, likeness, small), shape, BILINEAR), SETTLING)
    colors, copied = copy_over(guess, copies, spreader)
    chroma = enlarge(_exposed(colors, small, copied), gray, small)
    progress("coloring", 4, 4)
    return Transfer(chroma, votes.matched_share())

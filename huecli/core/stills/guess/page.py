"""Treat each print on a page by itself, and leave the paper and the handwriting as they are."""

from collections.abc import Callable, Sequence

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import from_chroma, luminance_of, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes, rgb_planes
from huecli.core.imaging.tone import Levels
from huecli.core.prints.neutral import Spot
from huecli.core.prints.pages.cutting import Pasted, cut_out, pasted_back, place_within
from huecli.core.prints.pages.lines import Points
from huecli.core.prints.pages.outlines import as_pairs
from huecli.runtime.progress import Progress
from huecli.runtime.threads import each_strip

Treat = Callable[[Pixels, Spot | None], tuple[Colored, Levels]]
"""Returns the colors of one upright print with any neutral spot on it, and its new levels."""

OFF_THE_PRINTS = "the neutral spot is not used, as it lies on none of the prints"


def _chroma_of(colored: Colored, saturation: float) -> Planes:
    chroma = np.empty((2, *colored.gray.shape), np.float32)

    def fill(rows: slice) -> None:
        chroma[:, rows] = saturation * to_chroma(colored.colors(rows))

    each_strip(fill, colored.gray.shape)
    return chroma


def _with_prints(page: Pixels, gray: Planes, prints: Sequence[Pasted]) -> Colored:
    """Return the page's own colors, under the chroma of these prints."""

    def colors(rows: slice) -> Planes:
        rgb = rgb_planes(page[rows])
        start, stop, _ = rows.indices(len(page))
        for (down, across), chroma, cover in prints:
            top, bottom = max(start, down.start), min(stop, down.stop)
            if top < bottom:
                own = slice(top - down.start, bottom - down.start)
                part = rgb[:, top - start : bottom - start, across]
                part += cover[own] * (from_chroma(chroma[:, own], gray[top:bottom, across]) - part)
        return rgb

    return Colored(colors, gray, keeps_saturation=True)


def colored_page(
    page: Pixels,
    outlines: Sequence[Points],
    treat: Treat,
    saturation: float,
    neutral: Spot | None,
    progress: Progress,
) -> Colored:
    """Return a page in which every print has the colors and levels that it would get alone.

    The `saturation` is applied here, as the paper must keep its own.
    """
    old_gray = luminance_of(page)
    gray = old_gray.copy()
    count = "one print" if len(outlines) == 1 else f"{len(outlines)} prints"
    advice = "--set pages=no treats it as one picture"
    notes = [f"it is a page with {count}, and its paper is left as it is; {advice}"]
    pasted = []
    findings = []
    measured: dict[str, object] = {}
    is_spot_used = False
    for number, corners in enumerate(outlines, 1):
        progress("coloring", number - 1, len(outlines))
        picture = cut_out(page, corners)
        spot = neutral and place_within(neutral, corners, picture.shape)
        is_spot_used |= spot is not None
        colored, levels = treat(picture, spot)
        notes += [f"print {number}: {note}" for note in colored.notes]
        findings.append({"corners": as_pairs(corners), **colored.findings})
        measured |= colored.measured
        if colored.keeps_saturation and levels.gain == 1:  # it is kept as it is
            continue
        chroma = _chroma_of(colored, 1 if colored.keeps_saturation else saturation)
        placed = pasted_back(chroma, corners, page.shape)
        if not colored.keeps_saturation:
            pasted.append(placed)
        part = gray[placed.box]
        part += placed.cover * (levels.applied(old_gray[placed.box]).clip(0, 255) - part)
    progress("coloring", len(outlines), len(outlines))
    if neutral and not is_spot_used:
        notes.append(OFF_THE_PRINTS)
    result = _with_prints(page, gray, pasted)
    result.notes = notes
    result.measured = measured
    result.findings = {
        "treatment": "page",
        "reason": f"it shows {count} on paper",
        "prints": findings,
    }
    return result

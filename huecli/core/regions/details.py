"""Look closer where a prompt may mean a detail, such as lips or an iris.

In the whole picture these are a few cells wide, and both models take the face or the eye instead.
"""

import math
from collections.abc import Sequence

import numpy as np

from huecli.core.imaging.arrays import Box
from huecli.core.imaging.boxes import box_shape, enclosing, grown, intersection
from huecli.core.regions.logits import LogitMap
from huecli.core.regions.masker import Places
from huecli.core.regions.picture import DescribedPicture
from huecli.core.regions.prompts import Click
from huecli.core.regions.segmenting import Segmenter
from huecli.core.regions.views import Frame

# Lengths are in sides of the picture, and areas in shares of it.
SMALL_AREA = 0.016  # of a thing that may hold a detail
DAB = 0.03  # the length up to which a stroke is a click
SHORT_STROKE = 0.1  # the length up to which a stroke suggests a detail
STROKE_AREA = 0.08  # of a thing in which such a stroke may mean one
WIDEST = 0.14  # of a detail
TIGHT = 0.6  # the overlap of a box with that of a detail, from which it means that detail
SMALLEST_PICTURE = 250  # pixels along the side of one that has more to show than was seen


def detail_frame(
    picture: DescribedPicture, rows: Places, columns: Places, narrow: LogitMap
) -> Frame | None:
    """Return where to look closer at a prompt's pixels, if the masker's answer to it is small."""
    side = math.sqrt(math.prod(picture.shape))
    prompt: Box = np.s_[min(rows) : max(rows) + 1, min(columns) : max(columns) + 1]
    length = max(box_shape(prompt)) / side
    largest = STROKE_AREA if length > DAB else SMALL_AREA
    if length > SHORT_STROKE or narrow.area > largest * side**2 or side < SMALLEST_PICTURE:
        return None
    around = grown(prompt, int((WIDEST - length) * side / 2), picture.shape)
    thing = intersection(enclosing([narrow.extent() or prompt, prompt]), around)
    return Frame.around(thing, picture.shape)


def find_detail(
    picture: DescribedPicture,
    frame: Frame,
    rows: Places,
    columns: Places,
    clicks: Sequence[Click],
    quick: bool,
) -> LogitMap | None:
    """Return the thing under a prompt in a closer look, or None if it runs out of the frame.

    `clicks` stand for the prompt. If `quick`, nothing is described for this.
    """
    masker = picture.closer_masker(frame, quick)
    if masker is None:
        return None
    prior = masker.narrow(rows, columns)
    extent = prior.extent()
    if extent is None or frame.cuts(extent, picture.shape):
        return None
    if picture.views is None:
        return prior
    return Segmenter(picture.views, picture.shape, quick).under_detail(clicks, prior)


def detail_in_box(picture: DescribedPicture, box: Box, quick: bool) -> LogitMap | None:
    """Return the detail in the middle of a small box, if the box is tight around it.

    By the box alone, the segmenter takes a box around an iris for one around the eye.
    """
    side = math.sqrt(math.prod(picture.shape))
    if max(box_shape(box)) > WIDEST * side or side < SMALLEST_PICTURE:
        return None
    rows, columns = box
    middle = Click((columns.start + columns.stop) // 2, (rows.start + rows.stop) // 2)
    frame = Frame.around(box, picture.shape)
    detail = find_detail(picture, frame, [middle.y], [middle.x], [middle], quick)
    extent = detail and detail.extent()
    if not extent:
        return None
    shared = math.prod(box_shape(intersection(extent, box)))
    return detail if shared > TIGHT * math.prod(box_shape(enclosing([extent, box]))) else None

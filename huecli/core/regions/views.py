"""The parts of a picture that Segment Anything has described: all of it, and closer looks."""

import hashlib
import math
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Box, Pixels, Planes, Shape
from huecli.core.imaging.boxes import box_shape
from huecli.core.model.segmenter.decoder import Decoder, Label, Point
from huecli.core.model.segmenter.encoder import ImageFeatures, encode
from huecli.core.regions.logits import SURE, LogitMap
from huecli.core.regions.prompts import Click
from huecli.pretrained import FeatureCache, Pretrained
from huecli.runtime.memo import Memo

# Pixels along the side of the encoder's input. The time grows with their square.
COARSE_SIDE = 512
FINE_SIDE = 1024
CLOSE_SIDE = 384
SMALLEST_SIDE = 128
MOST_ZOOM = 3  # by which a small picture is enlarged

CONTEXT = 2.2  # a closer look is at least this many times as wide as its thing
NARROWEST = 0.1  # the side of the closest look, in sides of the picture
GAIN = 1.5  # by how much a closer look must magnify, against a view of the whole picture
MOST_VIEWS = 24  # closer looks that are kept in memory, at 3 MB each


class Frame(NamedTuple):
    """A box of the picture, and the side of the square that it is resized to."""

    top: int
    left: int
    bottom: int
    right: int
    side: int

    @classmethod
    def whole(cls, shape: Shape, side: int) -> "Frame":
        """Return the frame of a whole picture. A tiny one gets a smaller side than is asked for."""
        enough = 32 * math.ceil(MOST_ZOOM * math.sqrt(math.prod(shape)) / 32)
        return cls(0, 0, shape[0], shape[1], min(side, max(enough, SMALLEST_SIDE)))

    @classmethod
    def of(cls, box: Box) -> "Frame":
        """Return the closer look that covers just this box."""
        return cls(box[0].start, box[1].start, box[0].stop, box[1].stop, CLOSE_SIDE)

    @classmethod
    def around(cls, box: Box, shape: Shape) -> "Frame":
        """Return a closer look at a box. Its size and place are rounded, to be shared."""
        wanted = max(CONTEXT * max(box_shape(box)), NARROWEST * math.sqrt(math.prod(shape)), 32)
        length = round(2 ** (math.ceil(2 * math.log2(wanted)) / 2))
        step = length // 4
        starts = []
        for side, size in zip(box, shape, strict=False):
            start = step * round((side.start + side.stop - length) / 2 / step)
            starts.append(max(min(start, size - length), 0))
        top, left = starts
        return cls(top, left, min(top + length, shape[0]), min(left + length, shape[1]), CLOSE_SIDE)

    @property
    def box(self) -> Box:
        return np.s_[self.top : self.bottom, self.left : self.right]

    @property
    def magnification(self) -> float:
        return self.side / math.sqrt(math.prod(box_shape(self.box)))

    def by_size(self) -> tuple[float, "Frame"]:
        """Return a key that sorts the closest looks first."""
        return -self.magnification, self

    def magnifies(self, other: "Frame") -> bool:
        """Tell whether it shows enough more detail than another frame to be worth describing."""
        return self.magnification >= GAIN * other.magnification

    def cuts(self, box: Box, shape: Shape) -> bool:
        """Tell whether a box reaches a side of the frame beyond which the picture goes on."""
        for own, other, size in zip(self.box, box, shape, strict=False):
            rim = (own.stop - own.start) / 50
            if own.start > 0 and other.start < own.start + rim:
                return True
            if own.stop < size and other.stop > own.stop - rim:
                return True
        return False


class Candidates(NamedTuple):
    """Masks that may be meant, all on one grid."""

    box: Box
    logits: Planes  # (count, rows, columns)
    scores: Planes  # the model's estimate of each one's quality, from 0 to 1

    def maps(self) -> list[LogitMap]:
        return [LogitMap(self.box, values) for values in self.logits]

    def joined(self, other: "Candidates") -> "Candidates":
        logits = np.vstack([self.logits, other.logits])
        return Candidates(self.box, logits, np.hstack([self.scores, other.scores]))


class View(NamedTuple):
    """A described frame, which answers prompts in the picture's pixels."""

    frame: Frame
    decoder: Decoder

    def aligned(self, logits: LogitMap) -> LogitMap:
        """Return logits on this view's grid."""
        return logits.on(self.frame.box, self.decoder.shape)

    def _point(self, x: float, y: float, label: Label) -> Point:
        height, width = box_shape(self.frame.box)
        return Point((x - self.frame.left) / width, (y - self.frame.top) / height, label)

    def predict(
        self, clicks: Sequence[Click], box: Box | None = None, earlier: LogitMap | None = None
    ) -> Candidates:
        """Return four masks. The first is the answer if the prompts leave no doubt."""
        points = [self._point(x + 0.5, y + 0.5, Label(is_on)) for x, y, is_on in clicks]
        points = [point for point in points if 0 <= point.x <= 1 and 0 <= point.y <= 1]
        if box:
            rows, columns = box
            top_left = self._point(columns.start, rows.start, Label.TOP_LEFT)
            bottom_right = self._point(columns.stop, rows.stop, Label.BOTTOM_RIGHT)
            points = [top_left, bottom_right, *points]
        logits = self.aligned(earlier).values if earlier else None
        prediction = self.decoder.predict(points, logits)
        return Candidates(self.frame.box, prediction.logits.clip(-SURE, SURE), prediction.scores)


class Views:
    """Describes each frame of one picture once. Only those who need the same frame wait for it."""

    def __init__(
        self,
        picture: Callable[[Box, Shape], Pixels],
        segmenter: Pretrained,
        cache: FeatureCache | None,
    ) -> None:
        """`picture` gives a box at a size, as uint8 planes of gray or of R, G and B."""
        self._picture = picture
        self._segmenter = segmenter
        self._cache = cache
        self._whole = Memo[Frame, View](2)
        self._closer = Memo[Frame, View](MOST_VIEWS)
        self._describing: dict[Frame, threading.Lock] = {}

    def _features(self, frame: Frame) -> ImageFeatures:
        """Return a frame's features. They pass through half precision, as the cache holds them."""
        image = self._picture(frame.box, (frame.side, frame.side))
        digest = hashlib.sha256(np.ascontiguousarray(image).data).hexdigest()
        key = f"{self._segmenter.name}-{digest[:32]}"
        arrays = self._cache.load(key) if self._cache else None
        if arrays is None:
            features = encode(self._segmenter.tensors(), image.astype(np.float32))
            arrays = [each.astype(np.float16) for each in features]
            if self._cache:
                self._cache.save(key, arrays)
        return ImageFeatures(*(each.astype(np.float32) for each in arrays))

    def _described(self, frame: Frame) -> Memo[Frame, View]:
        return self._closer if frame.side == CLOSE_SIDE else self._whole

    def ready(self, frame: Frame) -> View | None:
        """Return a frame's view if it has been described."""
        return self._described(frame).get(frame)

    def of(self, frame: Frame) -> View:
        """Return a frame's view, which is described now if need be."""
        with self._describing.setdefault(frame, threading.Lock()):
            view = self.ready(frame)
            if view is None:
                view = View(frame, Decoder(self._segmenter.tensors(), self._features(frame)))
                self._described(frame).put(frame, view)
            return view

"""Check what a request says, before anything is done about it."""

import json
from dataclasses import dataclass
from typing import Any

from starlette.exceptions import HTTPException

from huecli.keys import CHECKS
from huecli.paint.marks import Draft
from huecli.paint.strokes import Stroke
from huecli.paint.studio import Studio


@dataclass(frozen=True)
class Asked:
    """A request's checked contents."""

    studio: Studio
    path: dict[str, Any]  # the path's variable parts
    strokes: tuple[Stroke, ...]
    revision: int
    saturation: float
    quick: bool
    replace: bool

    @classmethod
    def parse(cls, studio: Studio, path: dict[str, Any], body: bytes) -> "Asked":
        """Refuse what the page would not send. What a request does not need may be left out."""
        try:
            sent = json.loads(body or "{}")
            strokes = tuple(map(Stroke.parse, sent.get("strokes", ())))
            saturation = CHECKS["saturation"](sent.get("saturation", 1))
            quick, replace = (sent.get(flag) is True for flag in ("quick", "replace"))
            return cls(
                studio, path, strokes, int(sent.get("revision", 0)), saturation, quick, replace
            )
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise HTTPException(400, "the request is malformed") from None

    @property
    def index(self) -> int:
        """The number of the picture that is meant."""
        if "draft" in self.path:
            return self._opened[0]
        if self.path["index"] >= len(self.studio.subjects):
            raise HTTPException(404)
        return int(self.path["index"])

    @property
    def _opened(self) -> tuple[int, Draft]:
        if self.path["draft"] not in self.studio.drafts:
            raise HTTPException(404)
        return self.studio.drafts[self.path["draft"]]

    @property
    def draft(self) -> Draft:
        """The draft that is meant."""
        return self._opened[1]

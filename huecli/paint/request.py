"""Check what a request says, before anything is done about it."""

import json
from dataclasses import dataclass
from typing import Any

from starlette.exceptions import HTTPException

from huecli.checks import CHECKS
from huecli.commands.roles import RETOUCH, SCRIBBLES
from huecli.paint.draft import Draft, LayerFile
from huecli.paint.preview import Preview
from huecli.paint.result import CommandLine
from huecli.paint.state import PaintState
from huecli.paint.strokes import Stroke

LAYERS = {"marks": SCRIBBLES, "retouch": RETOUCH}


@dataclass(frozen=True)
class PaintRequest:
    """A request's checked contents."""

    state: PaintState
    path: dict[str, Any]  # the path's variable parts
    strokes: tuple[Stroke, ...]
    revision: int
    saturation: float
    line: CommandLine  # the command, with or without the guess, in the variant that is asked for
    replace: bool

    @classmethod
    def parse(cls, state: PaintState, path: dict[str, Any], body: bytes) -> "PaintRequest":
        """Refuse what the page would not send. What a request does not need may be left out."""
        try:
            sent = json.loads(body or "{}")
            strokes = tuple(map(Stroke.parse, sent.get("strokes", ())))
            saturation = CHECKS["saturation"](sent.get("saturation", 1))
            guess, replace = sent.get("guess", state.guess) is True, sent.get("replace") is True
            if guess not in state.commands:
                raise ValueError("recoloring has no guess")
            line = state.line(guess)
            if "variant" in sent:
                line = line.in_variant(CHECKS["variant"](sent["variant"]))
            return cls(
                state, path, strokes, int(sent.get("revision", 0)), saturation, line, replace
            )
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise HTTPException(400, "the request is malformed") from None

    @property
    def index(self) -> int:
        """The number of the picture that is meant."""
        if "draft" in self.path:
            return self._opened[0]
        if self.path["index"] >= len(self.state.subjects):
            raise HTTPException(404)
        return int(self.path["index"])

    @property
    def _opened(self) -> tuple[int, Draft]:
        if self.path["draft"] not in self.state.drafts:
            raise HTTPException(404)
        return self.state.drafts[self.path["draft"]]

    @property
    def draft(self) -> Draft:
        """The draft that is meant."""
        return self._opened[1]

    @property
    def layer(self) -> LayerFile:
        """The layer that is meant."""
        if self.path["layer"] not in LAYERS:
            raise HTTPException(404)
        return self.draft.layers[LAYERS[self.path["layer"]]]

    @property
    def preview(self) -> Preview:
        """The picture that is meant, under the command that is meant."""
        return self.state.preview(self.index, self.line)

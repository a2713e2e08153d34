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


def _found(known: Any, name: object) -> Any:
    if name not in known:
        raise HTTPException(404)
    return known[name]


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
            revision = int(sent.get("revision", 0))
            return cls(state, path, strokes, revision, saturation, line, replace)
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise HTTPException(400, "the request is malformed") from None

    @property
    def index(self) -> int:
        """The number of the picture that is meant."""
        if "draft" in self.path:
            return self.draft.index
        return _found(range(len(self.state.subjects)), self.path["index"])

    @property
    def draft(self) -> Draft:
        return _found(self.state.drafts, self.path["draft"])

    @property
    def layer(self) -> LayerFile:
        return self.draft.layers[_found(LAYERS, self.path["layer"])]

    @property
    def preview(self) -> Preview:
        return self.state.preview(self.index, self.line)

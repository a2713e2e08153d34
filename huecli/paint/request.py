"""Check what a request says, before anything is done about it."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from starlette.exceptions import HTTPException
from starlette.responses import Response

from huecli.commands.roles import RETOUCH, SCRIBBLES
from huecli.core.regions.editing import Point
from huecli.core.regions.region import Region
from huecli.errors import FileError
from huecli.files.layers import LAYERED_SUFFIXES
from huecli.paint.command_line import CommandLine
from huecli.paint.draft import Draft, LayerFile
from huecli.paint.edits import RegionSpec, parse_color, parse_name, parse_point
from huecli.paint.outline import Window
from huecli.paint.preview import Preview
from huecli.paint.record import Options
from huecli.paint.state import PaintState
from huecli.paint.strokes import Stroke

LAYERS = {"marks": SCRIBBLES, "retouch": RETOUCH}


def as_json(fields: object) -> Response:
    """Return an answer. It is ASCII, so a file's name may have any bytes."""
    return Response(json.dumps(fields), media_type="application/json")


def _found(known: Any, name: object) -> Any:
    if name not in known:
        raise HTTPException(404)
    return known[name]


def _index_in(state: PaintState, path: dict[str, Any]) -> int:
    if "draft" in path:
        return _found(state.drafts, path["draft"]).index
    return _found(range(len(state.subjects)), path.get("index", 0))


@dataclass(frozen=True)
class PaintRequest:
    """A request's checked contents. What it does not need may be left out."""

    state: PaintState
    path: dict[str, Any]  # the path's variable parts
    index: int  # the number of the picture that is meant
    options: Options  # that picture's own, unless the request has others
    strokes: tuple[Stroke, ...]
    specs: tuple[RegionSpec, ...]
    revision: int
    window: Window | None
    point: Point | None
    colors: dict[str, str | None]  # by name; None gives a name up
    done: tuple[str, ...]  # the names that need no proposal
    resume: int | None  # the number of a draft to go on with
    format: str | None  # the suffix of a layered file to save
    replace: bool
    skips_bare: bool  # whether a picture with nothing to color is passed over in silence

    @classmethod
    def parse(cls, state: PaintState, path: dict[str, Any], body: bytes) -> "PaintRequest":
        """Refuse what the page would not send."""
        index = _index_in(state, path)
        try:
            sent = json.loads(body or "{}")
            colors = sent.get("colors", {}).items()
            request = cls(
                state,
                path,
                index,
                options=state.options(index).updated(sent),
                strokes=tuple(map(Stroke.parse, sent.get("strokes", ()))),
                specs=tuple(map(RegionSpec.parse, sent.get("regions", ()))),
                revision=int(sent.get("revision", 0)),
                window=Window.parse(sent["window"]) if "window" in sent else None,
                point=parse_point(sent["point"]) if "point" in sent else None,
                colors={parse_name(n): c if c is None else parse_color(c) for n, c in colors},
                done=tuple(map(parse_name, sent.get("done", ()))),
                resume=int(sent["resume"]) if "resume" in sent else None,
                format=sent.get("format"),
                replace=sent.get("replace") is True,
                skips_bare=sent.get("skipsBare") is True,
            )
            request._check()
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise HTTPException(400, "the request is malformed") from None
        return request

    def _check(self) -> None:
        if self.options.guess not in self.state.commands:
            raise ValueError("this run has no switch for the guess")
        if self.format not in (None, *LAYERED_SUFFIXES):
            raise ValueError("there is no such format")
        for spec in self.specs:
            if spec.recipe.stored not in (None, *range(len(self.draft.maker.stored))):
                raise ValueError("there is no such mask")

    @property
    def draft(self) -> Draft:
        return _found(self.state.drafts, self.path["draft"])

    @property
    def layer(self) -> LayerFile:
        return self.draft.layers[_found(LAYERS, self.path["layer"])]

    @property
    def line(self) -> CommandLine:
        return self.state.line(self.options)

    @cached_property
    def preview(self) -> Preview:
        preview = self.state.preview(self.index, self.options)
        if "draft" in self.path and preview.scan.shape != self.draft.shape:
            cause = "its size has changed since it was opened; reload the page"
            raise FileError(self.draft.subject.job.input.path, cause)
        return preview

    @property
    def regions(self) -> tuple[Region, ...]:
        """The regions of the request's list, from the bottom up."""
        return self.draft.maker.regions(self.specs, self.preview.selector) if self.specs else ()

"""What the page may ask for. It names pictures and drafts by number, and never sends a path."""

import json
import os
from collections.abc import Callable
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path

import numpy as np
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from huecli.commands.roles import RETOUCH, SCRIBBLES
from huecli.core.imaging.boxes import box_shape
from huecli.core.prints.neutral import require_within
from huecli.core.prints.treatment import treatment_of
from huecli.errors import FileError, InputError, UsageError, unforeseen
from huecli.paint import display, region_routes
from huecli.paint.colorist import Superseded
from huecli.paint.disk import Conflict
from huecli.paint.draft import Draft
from huecli.paint.picture_files import require_separate_files
from huecli.paint.preview import Work
from huecli.paint.proposals import UNNAMED
from huecli.paint.request import PaintRequest, as_json
from huecli.paint.scan import Scan
from huecli.paint.state import PaintState
from huecli.settings import Guess

MEDIA = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
REFERENCE_MEGAPIXELS = 1.0  # more shows a reference sharper


def _json(**fields: object) -> Response:
    return as_json(fields)


def _image(contents: bytes, media_type: str) -> Response:
    return Response(contents, media_type=media_type)


def _page(request: PaintRequest) -> Response:
    page = {file.name: file for file in (files(__package__) / "page").iterdir()}
    name = request.path.get("name", "index.html")
    if name not in page or (kind := Path(name).suffix[1:]) not in MEDIA:
        raise HTTPException(404)
    return Response(page[name].read_bytes(), media_type=MEDIA[kind])


def _session(request: PaintRequest) -> Response:
    state = request.state
    return _json(
        names=[Path(subject.job.input.path).name for subject in state.subjects],
        recolor=True not in state.commands,
        hasSwitch=len(state.commands) > 1,
        hasSpot=any(line.takes_neutral for line in state.commands.values()),
        colors=state.colors.all(),
        unnamed=UNNAMED.pattern,
    )


def _results(request: PaintRequest) -> Response:
    state = request.state
    return _json(states=[state.result_state(index) for index in range(len(state.subjects))])


def _original(request: PaintRequest) -> Response:
    preview = request.preview
    profile = preview.scan.pictures.main.metadata.profile
    shape = display.shown_shape(preview.scan.shape)
    return _image(*display.as_file(preview.ground, profile, shape))


def _source(request: PaintRequest) -> Response:
    scan = request.preview.scan
    for source in scan.sources[request.path["number"] :]:
        shape = display.shown_shape(source.shape, REFERENCE_MEGAPIXELS)
        return _image(*display.as_file(source, scan.pictures.profile, shape))
    raise HTTPException(404)


def _found_regions(draft: Draft, profile: bytes | None) -> list[dict[str, object]]:
    return [
        {
            "key": f"found {number}",
            "name": region.name,
            "color": display.hex_of(region.color, profile),
            "hidden": region.hidden,
            "stored": number,
            "edits": [],
            "feather": 0,
            "grow": 0,
        }
        for number, region in enumerate(draft.regions.found)
    ]


def _guess_keeps_colors(state: PaintState, scan: Scan) -> bool:
    settings = state.commands[True].command.settings if True in state.commands else None
    if not isinstance(settings, Guess):
        return False
    return treatment_of(scan.pixels, settings).way in ("keep", "restore")


def _open_draft(request: PaintRequest) -> Response:
    state, preview = request.state, request.preview
    earlier = None if request.resume is None else state.drafts.get(request.resume)
    if earlier and earlier.index == request.index and earlier.shape == preview.scan.shape:
        return _json(id=request.resume)
    number = state.new_draft(request.index, request.options)
    draft = state.drafts[number]
    marks, retouch = draft.layers[SCRIBBLES], draft.layers[RETOUCH]
    pictures = preview.scan.pictures
    return _json(
        id=number,
        height=draft.shape[0],
        width=draft.shape[1],
        options=asdict(request.options),
        marks={"file": marks.path, "painted": bool(marks.holder), "colors": marks.colors},
        retouch={"file": retouch.path, "painted": bool(retouch.holder)},
        regions={"file": draft.regions.path, "found": _found_regions(draft, pictures.profile)},
        light=preview.shading(np.arange(256.0)).tolist(),
        colored=_guess_keeps_colors(state, preview.scan),
        output=draft.subject.job.output,
        sources=[Path(path).name for path in draft.subject.sources],
        notes=[*pictures.notes(), *draft.notes, *state.records[request.index].notes],
    )


def _keep_options(request: PaintRequest) -> Response:
    if request.options.neutral:  # one that is refused would keep the picture from opening
        require_within(request.options.neutral, request.preview.scan.shape)
    request.state.records[request.index].keep_options(request.options)
    return _json()


def _layer_image(request: PaintRequest) -> Response:
    """Answer with a layer as it was found, and the strokes on it. No file is changed."""
    layer = request.layer.with_strokes(request.strokes)
    return _image(layer.reduced(display.shown_shape(layer.shape)).png(), "image/png")


def _check_layer(request: PaintRequest) -> Response:
    request.layer.check()
    return _json()


def _save_layer(request: PaintRequest) -> Response:
    request.layer.save(request.revision, request.strokes, request.replace)
    return _json(colors=request.layer.colors)


def _color(request: PaintRequest) -> Response:
    """Answer with bare RGBA bytes, as encoding and decoding would take longer than sending."""
    marks = request.draft.layers[SCRIBBLES]

    def go_on(*progress: object) -> None:
        if marks.has_newer(request.revision, request.strokes):
            raise Superseded

    preview = request.preview
    work = Work(marks.with_strokes(request.strokes), request.regions, request.options.saturation)
    notes: list[str] = []
    is_coarse = False
    if request.window:
        box = request.window.within(request.draft.shape)
        if 0 in box_shape(box):
            raise HTTPException(400, "the window is outside the picture")
        pixels = preview.detail(work, box, go_on)
    else:
        pixels, notes, is_coarse = preview.overview(work, go_on)
        request.state.warm_up(preview)
        if request.specs and not preview.command.settings.is_plain:
            notes += request.state.models.notes
    height, width = pixels.shape[:2]
    about = {"width": width, "height": height, "notes": notes, "isCoarse": is_coarse}
    return Response(pixels.tobytes(), headers={"preview": json.dumps(about)})


def _refine_marks(request: PaintRequest) -> Response:
    marks = request.draft.layers[SCRIBBLES].with_strokes(request.strokes)
    return _json(hasChanged=request.preview.refine(marks))


def _shades(request: PaintRequest) -> Response:
    """Answer with the RGB bytes that a stroke's color takes on each of the 256 grays."""
    if len(request.strokes) != 1 or (color := request.strokes[0].color) is None:
        raise HTTPException(400, "the request needs one stroke with a color")
    saturation = 1 if request.strokes[0].tool == "soft" else request.options.saturation
    return Response(request.preview.shades(color, saturation).tobytes())


def _command(request: PaintRequest) -> Response:
    return _json(command=request.state.results.text(request.line, request.draft))


def _save_result(request: PaintRequest) -> Response:
    """Save a draft's result, or that of a picture that the page has not opened."""
    state, line, options = request.state, request.line, request.options
    has_draft = "draft" in request.path
    draft = request.draft if has_draft else state.passing_draft(request.index, options)
    if request.skips_bare and line.is_bare(draft):
        return _json(output=None)
    output = draft.subject.job.output
    if request.format:
        output = os.path.splitext(output)[0] + request.format
        require_separate_files([draft.subject.saved_to(output)])
    record = state.records[request.index]
    notes = state.results.save(line, options, draft, record, output, request.replace)
    return _json(output=output, notes=notes, isResult=output == draft.subject.job.output)


ROUTES: list[tuple[str, str, Callable[[PaintRequest], Response]]] = [
    ("GET", "/session", _session),
    ("GET", "/results", _results),
    ("PUT", "/colors", region_routes.name_colors),
    ("GET", "/pictures/{index:int}/original", _original),
    ("GET", "/pictures/{index:int}/sources/{number:int}", _source),
    ("POST", "/pictures/{index:int}/drafts", _open_draft),
    ("POST", "/pictures/{index:int}/result", _save_result),
    ("POST", "/drafts/{draft:int}/color", _color),
    ("POST", "/drafts/{draft:int}/marks/refinement", _refine_marks),
    ("POST", "/drafts/{draft:int}/shades", _shades),
    ("POST", "/drafts/{draft:int}/command", _command),
    ("POST", "/drafts/{draft:int}/result", _save_result),
    ("PUT", "/drafts/{draft:int}/options", _keep_options),
    ("GET", "/drafts/{draft:int}/regions", region_routes.check_file),
    ("PUT", "/drafts/{draft:int}/regions", region_routes.save_file),
    ("POST", "/drafts/{draft:int}/regions/refinement", region_routes.refine),
    ("POST", "/drafts/{draft:int}/outlines/{what}", region_routes.draw_outline),
    ("POST", "/drafts/{draft:int}/sizes", region_routes.sizes),
    ("POST", "/drafts/{draft:int}/region", region_routes.region_at),
    ("POST", "/drafts/{draft:int}/proposal", region_routes.proposal),
    ("POST", "/drafts/{draft:int}/likely", region_routes.likely),
    ("GET", "/drafts/{draft:int}/{layer}", _check_layer),
    ("PUT", "/drafts/{draft:int}/{layer}", _save_layer),
    ("POST", "/drafts/{draft:int}/{layer}/image", _layer_image),
    ("GET", "/", _page),
    ("GET", "/{name}", _page),
]


def _refusal(error: Exception) -> Response:
    if isinstance(error, Superseded | ClientDisconnect):
        return Response(status_code=204)
    if isinstance(error, HTTPException):
        raise error
    if isinstance(error, InputError):  # such as a click outside the picture
        return Response(error.cause, 400, media_type="text/plain")
    text = str(error) if isinstance(error, Conflict | FileError | UsageError) else unforeseen(error)
    status = 409 if isinstance(error, Conflict) else 500
    return Response(text.encode(errors="replace"), status, media_type="text/plain")


def application(state: PaintState) -> Starlette:
    """Return the server's application. Each request gets a thread, so none waits for another."""

    def route(method: str, path: str, answer: Callable[[PaintRequest], Response]) -> Route:
        async def endpoint(http: Request) -> Response:
            try:
                # A picture's address cannot have a body.
                body = await http.body() or http.query_params.get("request", "").encode()
                parts = state, http.path_params, body
                return await run_in_threadpool(lambda: answer(PaintRequest.parse(*parts)))
            except Exception as error:
                return _refusal(error)

        return Route(path, endpoint, methods=[method])

    return Starlette(routes=[route(*each) for each in ROUTES])

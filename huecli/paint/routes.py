"""What the page may ask for. It names pictures and drafts by number, and never sends a path."""

import json
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

import numpy as np
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from huecli.commands.roles import RETOUCH, SCRIBBLES, SOURCE
from huecli.core.color.shading import flat, shade
from huecli.core.prints.own_color import chosen_way, kinds_of
from huecli.errors import FileError, UsageError, unforeseen
from huecli.paint import display
from huecli.paint.draft import Conflict
from huecli.paint.preview import Superseded
from huecli.paint.request import PaintRequest
from huecli.paint.state import PaintState
from huecli.paint.strokes import Stroke

MEDIA = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
REFERENCE_MEGAPIXELS = 1.0  # more shows a reference sharper


def _json(**fields: object) -> Response:
    return Response(json.dumps(fields), media_type="application/json")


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
        guess=state.guess,
        saturation=state.commands[state.guess].command.settings.saturation,
        variant=state.guess_settings.get("variant", 0),
    )


def _original(request: PaintRequest) -> Response:
    picture = request.preview.pictures.main
    shape = display.shown_shape(picture.pixels.shape)
    return _image(*display.as_file(picture.pixels, picture.metadata.profile, shape))


def _source(request: PaintRequest) -> Response:
    pictures = request.preview.pictures
    for source in pictures.inputs().companions.get(SOURCE, ())[request.path["number"] :]:
        shape = display.shown_shape(source.shape, REFERENCE_MEGAPIXELS)
        return _image(*display.as_file(source, pictures.profile, shape))
    raise HTTPException(404)


def _open_draft(request: PaintRequest) -> Response:
    number = request.state.new_draft(request.index, request.line)
    draft = request.state.drafts[number]
    marks, retouch = draft.layers[SCRIBBLES], draft.layers[RETOUCH]
    asked = request.state.guess_settings.get("old_color", "keep")
    way = chosen_way(asked, kinds_of(request.preview.pictures.main.pixels))
    return _json(
        id=number,
        height=marks.base.shape[0],
        width=marks.base.shape[1],
        marks={"file": marks.path, "painted": bool(marks.holder), "colors": marks.colors},
        retouch={"file": retouch.path, "painted": bool(retouch.holder)},
        light=(flat if retouch.ground is None else shade)(np.arange(256.0)).tolist(),
        colored=way in ("keep", "restore"),
        output=draft.subject.job.output,
        sources=[Path(path).name for path in draft.subject.sources],
        notes=[*request.preview.pictures.notes(), *draft.notes],
    )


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

    layer = marks.with_strokes(request.strokes)
    image, notes = request.preview.frame(layer, request.saturation, go_on)
    about = {"width": image.width, "height": image.height, "notes": notes}
    return Response(image.tobytes(), headers={"preview": json.dumps(about)})


def _shades(request: PaintRequest) -> Response:
    """Answer with the RGB bytes that a stroke's color takes on each of the 256 grays."""
    if len(request.strokes) != 1 or (color := request.strokes[0].color) is None:
        raise HTTPException(400, "the request needs one stroke with a color")
    retouching = request.strokes[0].tool == "soft"
    return Response(request.preview.shades(color, request.saturation, retouching).tobytes())


def _last_stroke(request: PaintRequest) -> Stroke:
    if not request.strokes:
        raise HTTPException(400, "the request needs a stroke")
    return request.strokes[-1]


def _fill(request: PaintRequest) -> Response:
    """Answer with the stroke that a click, the last stroke, is to become, and with its thing."""
    dot, marks = _last_stroke(request), request.draft.layers[SCRIBBLES]
    stroke, share = request.preview.fill(dot, marks.with_strokes(request.strokes[:-1]))
    about = json.dumps({"tool": stroke.tool, "points": stroke.points})
    return Response(display.spotlight(share), headers={"fill": about}, media_type="image/png")


def _likely(request: PaintRequest) -> Response:
    return _json(colors=request.preview.likely_colors(_last_stroke(request)))


def _command(request: PaintRequest) -> Response:
    return _json(command=request.line.text(request.draft, request.saturation))


def _save_result(request: PaintRequest) -> Response:
    line, results = request.line, request.state.results
    return _json(notes=results.save(line, request.draft, request.saturation, request.replace))


ROUTES: list[tuple[str, str, Callable[[PaintRequest], Response]]] = [
    ("GET", "/session", _session),
    ("GET", "/pictures/{index:int}/original", _original),
    ("GET", "/pictures/{index:int}/sources/{number:int}", _source),
    ("POST", "/pictures/{index:int}/drafts", _open_draft),
    ("POST", "/drafts/{draft:int}/color", _color),
    ("POST", "/drafts/{draft:int}/shades", _shades),
    ("POST", "/drafts/{draft:int}/fill", _fill),
    ("POST", "/drafts/{draft:int}/likely", _likely),
    ("POST", "/drafts/{draft:int}/command", _command),
    ("POST", "/drafts/{draft:int}/result", _save_result),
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
    text = str(error) if isinstance(error, Conflict | FileError | UsageError) else unforeseen(error)
    status = 409 if isinstance(error, Conflict) else 500
    return Response(text.encode(errors="replace"), status, media_type="text/plain")


def application(state: PaintState) -> Starlette:
    """Return the server's application. Each request gets a thread, so none waits for another."""

    def route(method: str, path: str, answer: Callable[[PaintRequest], Response]) -> Route:
        async def endpoint(http: Request) -> Response:
            try:
                parts = state, http.path_params, await http.body()
                return await run_in_threadpool(lambda: answer(PaintRequest.parse(*parts)))
            except Exception as error:
                return _refusal(error)

        return Route(path, endpoint, methods=[method])

    return Starlette(routes=[route(*each) for each in ROUTES])

"""What the page may ask about regions."""

import json

from starlette.exceptions import HTTPException
from starlette.responses import Response

from huecli.core.regions.editing import brush_stroke
from huecli.paint.edits import RegionSpec
from huecli.paint.outline import outline
from huecli.paint.request import PaintRequest, as_json

NOTHING = 204


def _only_spec(request: PaintRequest) -> RegionSpec:
    if len(request.specs) != 1:
        raise HTTPException(400, "the request needs one region")
    return request.specs[0]


def _learn(request: PaintRequest) -> None:
    preview = request.preview
    profile = preview.scan.pictures.profile
    request.state.proposer.learn(request.index, request.regions, preview.selector, profile)


def check_file(request: PaintRequest) -> Response:
    request.draft.regions.check()
    return as_json({})


def save_file(request: PaintRequest) -> Response:
    """Write the masks as they are now, and tell whether finer ones can be had."""
    draft, preview = request.draft, request.preview
    is_coarse = bool(request.specs and draft.maker.coarse(request.specs, preview.selector))
    draft.regions.save(request.revision, request.regions, preview, request.replace)
    if len(request.state.subjects) > 1:
        _learn(request)
    return as_json({"file": draft.regions.path, "isCoarse": is_coarse})


def refine(request: PaintRequest) -> Response:
    """Make one selection finely. The page asks again, with the list as it is by then."""
    maker, selector = request.draft.maker, request.preview.selector
    for prompts in maker.coarse(request.specs, selector)[-1:]:
        maker.refine(prompts, selector)
    return as_json({})


def draw_outline(request: PaintRequest) -> Response:
    """Answer with a PNG of a region's outline, and in a header with the box that it lies on."""
    spec = _only_spec(request)
    if request.window is None:
        raise HTTPException(400, "the request needs a window")
    edits = spec.recipe.edits
    if request.path["what"] == "glance" and len(edits) == 1 and edits[0].kind == "click":
        mask = request.draft.maker.glance(edits[0], request.preview.selector)
    else:
        mask = request.regions[0].mask
    drawn = outline(mask, request.window)
    if drawn is None:
        return Response(status_code=NOTHING)
    picture, (rows, columns) = drawn
    box = json.dumps([columns.start, rows.start, columns.stop, rows.stop])
    return Response(picture, headers={"box": box}, media_type="image/png")


def sizes(request: PaintRequest) -> Response:
    """Answer with the size step of a region's last click, and with all that it can have."""
    selector = request.preview.selector
    selection = request.draft.maker.shaped(_only_spec(request).recipe, selector).last
    steps = selector.sizes(selection) if selection else range(1)
    return as_json({"size": selection.size, "sizes": list(steps)})


def region_at(request: PaintRequest) -> Response:
    """Answer with the place in the list of the topmost region that shows at a point, or null."""
    if request.point is None:
        raise HTTPException(400, "the request needs a point")
    x, y = map(int, request.point)
    shown = [
        place
        for place, region in enumerate(request.regions)
        if not region.hidden and region.mask.at(x, y) > 127
    ]
    return as_json({"place": max(shown, default=None)})


def likely(request: PaintRequest) -> Response:
    """Answer with the likeliest colors for a region, or for what lies under a stroke."""
    if request.strokes:
        stroke = request.strokes[-1]
        mask = brush_stroke(stroke.points, stroke.radius, 0, request.draft.shape)
    else:
        _only_spec(request)
        mask = request.regions[0].mask
    return as_json({"colors": request.preview.likely.of(mask)})


def proposal(request: PaintRequest) -> Response:
    """Answer with a name from another picture, and with the clicks that select its like, if any."""
    state = request.state
    if request.index > 0:
        state.recall(request.index - 1)
    _learn(request)
    found = state.proposer.propose(request.index, request.done, request.preview.selector)
    if found is None:
        return as_json({})
    example, prompts = found
    answer: dict[str, object] = {"name": example.name, "color": example.color}
    if prompts:
        answer["edits"] = [
            {"kind": "click", "points": [[x, y]], "adds": is_on} for x, y, is_on in prompts.clicks
        ]
    return as_json(answer)


def name_colors(request: PaintRequest) -> Response:
    request.state.colors.update(request.colors)
    return as_json({})

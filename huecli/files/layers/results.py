"""Write a result as layers, for an image editor."""

from collections.abc import Sequence
from functools import partial

from huecli.core.imaging.arrays import Pixels, Shape, size_text
from huecli.core.imaging.boxes import whole_box
from huecli.core.regions.layering import Layering
from huecli.errors import FileError
from huecli.files.formats import png
from huecli.files.layers.drawing import Drawing, can_fill_canvas
from huecli.files.layers.openraster_layers import (
    cropped_box,
    encode_drawing,
    encode_photograph,
    encoded_layer,
    record_of,
)
from huecli.files.layers.openraster_writing import Preview, sampling_step, write_openraster
from huecli.files.layers.result_layers import result_drawings
from huecli.files.metadata import Metadata
from huecli.files.replacing import Content
from huecli.files.writing import write_bytes

MOST_PIXELS_A_SIDE = {".psd": 30_000, ".psb": 300_000}


def require_fits(path: str, suffix: str, shape: Shape) -> None:
    """Refuse, before the work, a picture that the format cannot hold."""
    most = MOST_PIXELS_A_SIDE.get(suffix)
    if most and max(shape[:2]) > most:
        others = ".psb or .ora" if suffix == ".psd" else ".ora"
        limit = f"{suffix[1:].upper()} holds at most {most} pixels a side"
        raise FileError(path, f"the picture is {size_text(shape)}, and {limit}; use {others}")


def _openraster(
    photograph: Pixels, drawings: Sequence[Drawing], result: Pixels, metadata: Metadata
) -> Content:
    shape = result.shape[:2]
    layers = [encode_photograph(photograph, metadata.profile)]
    for drawing in drawings:
        box = whole_box(shape) if can_fill_canvas(drawings, shape) else cropped_box(drawing, shape)
        encoded = encode_drawing(drawing, box, 8 * result.itemsize, metadata.profile)
        layers.append(encoded_layer(drawing, box, encoded))
    step = sampling_step(shape)
    return partial(
        write_openraster,
        shape=shape,
        dpi=metadata.dpi,
        layers=layers,
        preview=Preview((png.encode(result, metadata),), result[::step, ::step]),
        record=record_of(drawings, layers),
    )


def write_layered(
    path: str,
    suffix: str,
    photograph: Pixels,
    result: Pixels,
    layering: Layering,
    metadata: Metadata,
    run: str = "",
) -> None:
    """Write the photograph with layers whose composite is `result`, in the format of `suffix`."""
    drawings = result_drawings(photograph, result, layering)
    if suffix == ".ora":
        write_bytes(path, _openraster(photograph, drawings, result, metadata), run)
        return
    from huecli.files.layers.photoshop_writing import TooLarge, write_photoshop

    content = partial(
        write_photoshop,
        photograph=photograph,
        drawings=drawings,
        result=result,
        metadata=metadata,
        is_large=suffix == ".psb",
    )
    try:
        write_bytes(path, content, run)
    except TooLarge:
        raise FileError(path, "it would pass PSD's limit of 2 GB; use .psb or .ora") from None

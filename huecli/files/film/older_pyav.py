"""What PyAV 15 lacks. It is the last version with a wheel for macOS 13 on Apple silicon.

Each function here does the plain thing with a later version.
"""

from typing import Any

import av
from av import Packet, VideoFrame, VideoStream
from av.container import InputContainer
from av.stream import Disposition

IS_OLD = int(av.__version__.split(".")[0]) < 16
LOSSES = (
    "PyAV 15 cannot carry over chapters or a clean aperture, if it has any; "
    "later versions can, and on Apple silicon they need macOS 14"
)

# Keywords for converters. PyAV 15 starts no threads for them.
ONE_THREAD: dict[str, Any] = {} if IS_OLD else {"threads": 1}


def chapters(container: InputContainer) -> list[Any]:
    """Return a container's chapters, of which PyAV 15 sees none."""
    return [] if IS_OLD else list(container.chapters())


def may_set_decoder_up(packet: "Packet[Any]") -> bool:
    """Tell whether a packet may bring a palette or a header that later frames need."""
    return IS_OLD or packet.has_sidedata("palette") or packet.has_sidedata("new_extradata")


def indexed_packets(stream: VideoStream) -> int:
    """Return how many packets an MP4 or MOV file's index lists."""
    return stream.frames if IS_OLD else len(stream.index_entries)


def transfer_function(frame: VideoFrame, stream: VideoStream) -> int:
    """Return the code point of H.273 for a frame's transfer function."""
    return stream.codec_context.color_trc if IS_OLD else frame.color_trc


def stated_field_order(stream: VideoStream) -> int:
    """Return the field order that the container states, or 0 if it is not known."""
    return 0 if IS_OLD else stream.codec_context.field_order


def set_disposition(stream: Any, disposition: Disposition) -> None:
    stream.disposition = disposition.value if IS_OLD else disposition


def opening_options(options: dict[str, str]) -> dict[str, Any]:
    """Return the keywords that give `av.open` these options.

    PyAV 15 crashes if it has options for the decoders and a file turns out to have more tracks.
    """
    return {"container_options" if IS_OLD else "options": options}

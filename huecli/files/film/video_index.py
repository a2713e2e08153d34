"""Make a Video of what a scan found, or say why its frames cannot be used."""

import os
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from av import VideoFrame

from huecli.core.imaging.arrays import Indices, size_text
from huecli.errors import FileError
from huecli.files.film import older_pyav, yuv
from huecli.files.film.base import Watch, ends_early
from huecli.files.film.container import damaged, opened, ratio
from huecli.files.film.display import PROGRESSIVE, Display, margins_of
from huecli.files.film.packets import NO_TIME, picture_stream
from huecli.files.film.scan import Scan, scan_span
from huecli.files.film.span import Span
from huecli.files.film.timing import Timing
from huecli.files.film.video import Entry, Video
from huecli.files.metadata import Metadata
from huecli.runtime.progress import Progress

_HDR_TRANSFERS = (16, 18)  # PQ and HLG


def _ticks(scan: Scan) -> Indices:
    """Return when each of the scan's whole frames appears, and when the last one ends."""
    times, durations = np.array([scan.packets.times, scan.packets.durations])[:, scan.indices]
    # A frame with no time follows the one before, and the first ones lead up to the first that has.
    elapsed, known = np.cumsum(durations) - durations, np.flatnonzero(times != NO_TIME)
    if len(known):
        anchors = known[np.maximum(np.searchsorted(known, np.arange(len(times)), "right") - 1, 0)]
        elapsed += times[anchors] - elapsed[anchors]
    last, end = elapsed.max(), scan.packets.end
    if not (scan.is_complete and end > last):
        end = last + durations[elapsed.argmax()]
    return np.append(np.sort(elapsed), end)[: scan.whole + 1]


def _unfinished(name: str, scan: Scan, first: int) -> FileError:
    """Return the error for a scan that stopped short, with the frames that can be used."""
    end = scan.first + scan.whole
    usable = f"--frames {first}-{end - 1} uses the" if first < end else ""
    if scan.resized and scan.sample:
        size = size_text((scan.sample.height, scan.sample.width))
        cause = f"frame {end} is {scan.resized}, but those before are {size}"
        return FileError(name, f"{cause}; give all one size" + (usable and f", or {usable} first"))
    cause = scan.damage or "it has no frames"
    return damaged(name, cause, f"{usable} whole frames") if usable else damaged(name, cause)


def _notes(
    scan: Scan, frame: VideoFrame, transfer: int, display: Display, numbers: range
) -> Iterator[str]:
    if display.field_order != PROGRESSIVE:
        yield "it is interlaced, and both fields get one color; deinterlace it first if it combs"
    if scan.fields.is_mixed:
        yield "its field order changes; a video gets that of most frames"
    places = range(numbers.start - scan.first, numbers.stop + 1 - scan.first)
    if flawed := [min(scan.first + place, numbers[-1]) for place in scan.flawed if place in places]:
        count = len(set(flawed))
        yield f"{count} damaged frames were patched or dropped, from frame {flawed[0]} on"
    if transfer in _HDR_TRANSFERS:
        yield "it is HDR and its values are used as stored, so it may look flat; tone-map it first"
    if frame.colorspace not in yuv.KNOWN_MATRICES:
        yield "its color matrix is not supported, so it is read as BT.601"
    if frame.side_data.get("A53_CC") is not None:
        yield "the closed captions inside its picture are left out"


def _entries(scan: Scan) -> Indices:
    packets = scan.packets
    starts = ((scan.first + place, scan.indices[place]) for place in scan.key_frames)
    rows = [(frame, n, packets.signatures[n], packets.targets[n]) for frame, n in starts]
    return np.array(rows, np.int64).reshape(-1, len(Entry._fields))


def open_video(
    name: str, max_pixels: int, span: Span, progress: Progress, watch: Watch | None
) -> Video:
    """Decode the span, to count its frames and to learn where each is."""
    path = os.path.abspath(name)
    scan, start = scan_span(name, path, max_pixels, span, progress, watch)
    if (frame := scan.sample) is None or not scan.whole:
        raise _unfinished(name, scan, scan.first)
    known, ticks, unit = range(scan.first, scan.first + scan.whole), _ticks(scan), scan.packets.unit
    seconds = (ticks * float(unit) - float(start)).tolist()
    stops_short = scan.damage or scan.resized
    if stops_short and span.first and not Span(None, span.first).ends_within(known, seconds):
        raise _unfinished(name, scan, 0)
    numbers, notes = span.numbers(name, known, seconds), []
    if stops_short and not span.ends_within(known, seconds):
        raise _unfinished(name, scan, numbers.start)
    if numbers.stop > known.stop:
        numbers, notes = numbers[:-1], [ends_early(name, known.stop)]
    with opened(name, path, max_pixels) as container:
        stream = picture_stream(name, container, max_pixels)
        aspect = ratio(stream.sample_aspect_ratio) or Fraction(1)
        order = scan.fields.order(older_pyav.stated_field_order(stream))
        transfer = older_pyav.transfer_function(frame, stream)
        stored, family = Display(aspect, order, margins_of(stream)), container.format.name
    notes += [f"{name}: {note}" for note in _notes(scan, frame, transfer, stored, numbers)]
    turn, shape = yuv.Turn.of(frame), (frame.height, frame.width)
    if turn.swap and order != PROGRESSIVE:
        notes.append(f"{name}: its field order is lost, since it is turned upright")
    place, end = numbers.start - scan.first, numbers.stop - scan.first
    timing = Timing.stored(numbers, ticks[place : end + 1], unit, scan.packets.rates)
    return Video(
        name, path, shape[::-1] if turn.swap else shape, 8 if yuv.bits_of(frame) == 8 else 16,
        timing, known.stop if scan.is_complete else None, stored.turned(turn, frame.height),
        max_pixels, tuple(notes), Metadata(), family=family, turn=turn,
        indices=np.array(scan.indices[place:end]), checksums=np.array(scan.checksums[place:end]),
        entries=_entries(scan), start=Entry(scan.first, scan.entry),
        jumps=tuple(scan.packets.jumps), extent=scan.packets.extent,
    )  # fmt: skip

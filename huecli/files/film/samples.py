"""Decode a sound track, and lay it on the result's clock sample by sample."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, groupby
from typing import Any, NamedTuple

import numpy as np
from av import AudioFrame, AudioResampler, AudioStream, FFmpegError, Packet

from huecli.core.imaging.arrays import Pixels
from huecli.files.film import older_pyav
from huecli.files.film.container import ratio
from huecli.files.film.timeline import Timeline

SLIP = 0.01  # seconds by which samples may miss their timestamps; less mends more, with more clicks
LOOK_AHEAD = 8  # frames that must all miss them, or it is only the jitter of a recorder's clock
LEAD_IN = 1  # seconds that are decoded on either side of an excerpt
SAMPLE_FORMAT = "s32"

Placed = Iterable[tuple["Packet[Any]", Fraction]]


class AudioRun(NamedTuple):
    """What frames have in common that follow one another without a break."""

    start: float  # in seconds
    slip: float  # the gap before it; an overlap is below 0
    form: tuple[str, str, int]  # sample format, channel layout and rate


class Decoder:
    """Decodes a track through any damage, and keeps count of what gave no sound."""

    def __init__(self, stream: AudioStream, timeline: Timeline) -> None:
        self._stream, self._timeline = stream, timeline
        self.damaged: list[int] = []  # packets, by their index
        self.hidden: list[int] = []  # those after the start that an edit list has cut out
        self.end = 0.0  # the latest second that its sound has reached
        self.is_edited = False  # sound follows some of those

    def _timed(self, packets: Placed) -> Iterator[tuple[float | None, AudioFrame]]:
        unit, line = float(ratio(self._stream.time_base)), self._timeline
        is_early, has_begun, offset = line.is_excerpt, False, 0.0

        def decoded(packet: "Packet[Any] | None") -> list[tuple[float | None, AudioFrame]]:
            frames = self._stream.decode(packet)
            return [(None if f.pts is None else f.pts * unit + offset, f) for f in frames]

        for index, (packet, shift) in enumerate(packets):
            offset = float(shift)
            if line.is_excerpt and packet.pts is not None:
                is_early &= (packet.pts + (packet.duration or 0)) * unit + offset < -LEAD_IN
                if packet.pts * unit + offset > line.end + LEAD_IN:
                    break
            if packet.is_discard and has_begun:
                self.hidden.append(index)
            try:
                frames = [] if is_early else decoded(packet)
            except FFmpegError:
                self.damaged.append(index)
                continue
            has_begun |= bool(frames)
            self.is_edited |= bool(frames and self.hidden)
            yield from frames
        with suppress(FFmpegError):
            yield from decoded(None)

    def frames(self, packets: Placed) -> Iterator[tuple[AudioRun, AudioFrame]]:
        ahead: deque[tuple[float | None, AudioFrame]] = deque()
        run, due = None, None
        for coming in chain(self._timed(packets), [None] * LOOK_AHEAD):
            if coming:
                ahead.append(coming)
            if not ahead or (coming and len(ahead) < LOOK_AHEAD):
                continue
            time, frame = ahead[0]
            if due is None:
                due = float(self._timeline.start) if time is None else time
            slip = time - due if time is not None and _all_miss(ahead, due) else 0
            form = frame.format.name, frame.layout.name, frame.sample_rate
            if run is None or slip or form != run.form:
                run = AudioRun(due + slip, slip, form)
            due += slip + frame.samples / frame.sample_rate
            self.end = max(self.end, due)
            yield run, ahead.popleft()[1]


def _all_miss(frames: Iterable[tuple[float | None, AudioFrame]], due: float) -> bool:
    for time, frame in frames:
        if time is not None and abs(time - due) <= SLIP:
            return False
        due += frame.samples / frame.sample_rate
    return True


def _converted(frames: Iterable[AudioFrame], layout: str, rate: int) -> Iterator[Pixels]:
    """Yield one run's samples, a row for each moment."""
    resampler = AudioResampler(SAMPLE_FORMAT, layout, rate, **older_pyav.ONE_THREAD)
    for frame in chain(frames, [None]):
        if frame is not None:
            frame.pts = None
        for made in resampler.resample(frame):
            if made is not None:
                yield made.to_ndarray().reshape(made.samples, -1)


def unbroken(
    frames: Iterable[tuple[AudioRun, AudioFrame]], timeline: Timeline, layout: str, rate: int
) -> Iterator[AudioFrame]:
    """Yield frames of one form that leave no gap: silence fills those, and overlaps are cut."""
    start, end = round(timeline.start * rate), round(timeline.end * rate)
    done = None

    def frame_of(samples: Pixels, at: int) -> AudioFrame:
        frame = AudioFrame.from_ndarray(samples.reshape(1, -1), SAMPLE_FORMAT, layout)
        frame.sample_rate, frame.time_base, frame.pts = rate, Fraction(1, rate), at
        return frame

    for run, members in groupby(frames, lambda each: each[0]):
        at = round(run.start * rate)
        if done is None:
            done = min(start, max(at, 0))
        at = min(at, max(done, end))  # a wild timestamp must not make hours of silence
        for samples in _converted((frame for _, frame in members), layout, rate):
            while done < at:
                count = min(at - done, rate)
                yield frame_of(np.zeros((count, samples.shape[1]), np.int32), done)
                done += count
            kept = samples[done - at : max(0, end - at) if timeline.is_excerpt else None]
            at += len(samples)
            if len(kept):
                yield frame_of(kept, done)
                done += len(kept)
            if timeline.is_excerpt and done >= end:
                return

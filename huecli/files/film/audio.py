"""Carry a sound track into another container: untouched if that can hold it, or encoded anew."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice
from typing import Any

import av
from av import AudioLayout, AudioStream, Packet
from av.container import OutputContainer

from huecli.files.film.container import packets_of, ratio
from huecli.files.film.samples import LEAD_IN, SAMPLE_FORMAT, Decoder, Placed, unbroken
from huecli.files.film.tags import copy_track_tags
from huecli.files.film.timeline import Timeline
from huecli.files.film.video import Video

AAC_BITS_PER_CHANNEL = 96_000  # a second; more is truer to the source, and larger
RUN_UP = 0.05  # seconds of hidden sound that are kept for the decoder; Matroska may play them


@dataclass(frozen=True)
class AudioTrack:
    """How one track of a video gets into the result. It is plain data."""

    video: Video
    timeline: Timeline
    index: int
    layout: str = ""
    rate: int = 0
    encoder: str | None = None  # without one, it is copied
    left_out: frozenset[int] = frozenset()  # packets that a copy passes over
    notes: tuple[str, ...] = ()

    @contextmanager
    def opened(self) -> Iterator[tuple[AudioStream, Placed]]:
        with ExitStack() as stack:
            stream, packets = self._open(stack, seeks=True)
            first = list(islice(packets, 1))
            if self.video.start.packet and not any(_is_early(*each) for each in first):
                first, (stream, packets) = [], self._open(stack, seeks=False)  # it may have missed
            yield stream, chain(first, packets)

    def _open(self, stack: ExitStack, seeks: bool) -> tuple[AudioStream, Placed]:
        source = stack.enter_context(self.video.opened())
        if self.index >= len(source.streams) or not is_known(source.streams[self.index]):
            source = stack.enter_context(self.video.opened(with_late_tracks=True))
        if seeks:
            self.video.seek_ahead(source)
        stream = source.streams[self.index]
        assert isinstance(stream, AudioStream)
        return stream, self.timeline.placed(packets_of(source, stream))

    def _copied(self, packets: Placed, track: AudioStream) -> Iterator["Packet[Any]"]:
        due = None
        for index, (packet, shift) in enumerate(packets):
            unit = ratio(packet.time_base)
            time = due if packet.pts is None else packet.pts + round(shift / unit)
            due = None if time is None else time + (packet.duration or 0)
            if time is not None and time * unit >= -RUN_UP and index not in self.left_out:
                packet.stream, packet.pts, packet.dts = track, time, time
                yield packet

    def _encoded(
        self, stream: AudioStream, packets: Placed, track: AudioStream
    ) -> Iterator["Packet[Any]"]:
        frames = Decoder(stream, self.timeline).frames(packets)
        for frame in unbroken(frames, self.timeline, self.layout, self.rate):
            yield from track.encode(frame)
        yield from track.encode(None)

    def add_to(
        self, output: OutputContainer, stream: AudioStream, packets: Placed
    ) -> Iterator["Packet[Any]"]:
        """Add the opened track to an output that has not been started, and return its packets."""
        if self.encoder is None:
            track = output.add_stream_from_template(stream)
            # PyAV 19 passes on all that an edit list hides as padding, but the copy leaves it out.
            copy: Any = track.codec_context
            if getattr(copy, "initial_padding", 0) > RUN_UP * copy.sample_rate:
                copy.initial_padding = 0
            copy_track_tags(stream, track)
            return self._copied(packets, track)
        added = output.add_stream(self.encoder, self.rate, time_base=Fraction(1, self.rate))
        assert isinstance(added, AudioStream)
        codec = added.codec_context
        codec.layout, codec.thread_count = AudioLayout(self.layout), 1
        if self.encoder == "aac":
            codec.bit_rate = AAC_BITS_PER_CHANNEL * codec.channels
        else:
            codec.format = av.AudioFormat(SAMPLE_FORMAT)
        copy_track_tags(stream, added)
        return self._encoded(stream, packets, added)


def _is_early(packet: "Packet[Any]", shift: Fraction) -> bool:
    return packet.pts is not None and packet.pts * ratio(packet.time_base) + shift < -LEAD_IN


def is_known(stream: Any) -> bool:
    """Tell whether a track can be decoded, as far as its header or its start shows."""
    codec = stream.codec_context
    return bool(codec and codec.sample_rate and codec.channels)

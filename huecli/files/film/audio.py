"""Carry a sound track into another container: untouched if that can hold it, or encoded anew."""

import io
import re
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

import av
from av import AudioLayout, AudioStream, Codec, FFmpegError, Packet
from av.container import InputContainer, OutputContainer

from huecli.errors import FileError
from huecli.files.film.container import packets_of, ratio
from huecli.files.film.samples import SAMPLE_FORMAT, Decoder, Placed, unbroken
from huecli.files.film.tags import copy_track_tags
from huecli.files.film.target import VideoTarget
from huecli.files.film.timeline import Timeline
from huecli.files.film.video import Video

AAC_BITS_PER_CHANNEL = 96_000  # a second; more is truer to the source, and larger
RUN_UP = 0.05  # seconds of hidden sound that are kept for the decoder; Matroska may play them
USUAL_SAMPLE_RATE = 48_000
USUAL_LAYOUTS = ("mono", "stereo", "3.0", "4.0", "5.0", "5.1", "7.1", "7.1(wide)")
TRIAL_PACKETS = 100


def _named(layout: str) -> str:
    """Give a layout that only counts its channels the usual speakers, if there are any."""
    if count := re.fullmatch(r"(\d+) channels", layout):
        try:
            return AudioLayout(f"{count[1]}c").name
        except (FFmpegError, ValueError):
            pass
    return layout


def _speakers(layout: str) -> list[str]:
    """Return the channels' names. A lone pair of surrounds is called side or back at will."""
    names = [channel.name for channel in AudioLayout(_named(layout)).channels]
    return names if "BL" in names else [{"SL": "BL", "SR": "BR"}.get(n, n) for n in names]


def _is_kept(layout: str, written: str) -> bool:
    """Tell whether players find the same speakers. They agree on few counts without names."""
    is_unsure = _named(written) != written != layout and len(_speakers(layout)) not in (1, 2, 6, 8)
    return _speakers(written) == _speakers(layout) and not is_unsure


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
        """Yield the source's stream and its packets."""
        with ExitStack() as stack:
            source = stack.enter_context(self.video.opened())
            if self.index >= len(source.streams) or not _is_known(source.streams[self.index]):
                source = stack.enter_context(self.video.opened(with_late_tracks=True))
            stream = source.streams[self.index]
            assert isinstance(stream, AudioStream)
            yield stream, self.timeline.placed(packets_of(source, stream))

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


def _is_known(stream: Any) -> bool:
    codec = stream.codec_context
    return bool(codec and codec.sample_rate and codec.channels)


def _layout_after(track: AudioTrack, target: VideoTarget) -> str | None:
    """Write the start of a track, and return the layout in which it comes back, if it does."""
    file, form = io.BytesIO(), target.format
    with track.opened() as source:
        try:
            with av.open(file, "w", form.muxer, None, form.muxing) as output:
                packets = track.add_to(output, *source)
                output.start_encoding()
                for packet in islice(packets, TRIAL_PACKETS):
                    output.mux(packet)
            with closing(av.open(io.BytesIO(file.getvalue()), "r")) as written:
                return next((frame.layout.name for frame in written.decode(audio=0)), None)
        except (FFmpegError, ValueError, IndexError):
            return None


def _encodings(track: AudioTrack, target: VideoTarget) -> Iterator[AudioTrack]:
    """Yield the ways to encode a track: in its own layout, or in one that has its speakers."""
    own = _speakers(track.layout)
    wider = [each for each in USUAL_LAYOUTS if set(own) <= set(_speakers(each))]
    for encoder in target.format.audio.encoders:
        rates = Codec(encoder, "w").audio_rates
        rate = track.rate if not rates or track.rate in rates else USUAL_SAMPLE_RATE
        for layout in dict.fromkeys([_named(track.layout), *wider[:1]]):
            yield replace(track, encoder=encoder, layout=layout, rate=rate)


def _choose(track: AudioTrack, codec: str, fault: str | None, target: VideoTarget) -> AudioTrack:
    """Return the first way of writing the track that keeps every channel on its speaker."""
    usable = []
    for way in *([] if fault else [track]), *_encodings(track, target):
        if (layout := _layout_after(way, target)) is not None:
            usable.append(way)
            if _is_kept(way.layout, layout):
                break
            fault = fault or f"it cannot hold {codec} sound in {track.layout}"
    else:
        if not usable:
            advice = "write .mov or .mkv" if target.format.muxer == "mp4" else "write a folder"
            what = f"{codec} sound of {len(_speakers(track.layout))} channels"
            raise FileError(target.name, f"it cannot hold {track.video.name}'s {what}; {advice}")
        note = f"it cannot name the speakers of {track.layout} sound; the channels keep their order"
        way = replace(usable[0], notes=(*track.notes, note))
    if way.encoder is None:
        return way
    fault = fault or f"it cannot hold this {codec} sound"
    note = f"{fault}, so that is encoded as {way.encoder.partition('_')[0].upper()}"
    if len(_speakers(way.layout)) > len(_speakers(track.layout)):
        note += f" in {way.layout}, with the added speakers silent"
    return replace(way, notes=(*way.notes, note))


def _planned(track: AudioTrack, target: VideoTarget, may_copy: bool) -> AudioTrack | str:
    """Decode the whole track to learn how it can be written, or return why it is left out."""
    with track.opened() as (stream, packets):
        codec, decoder = stream.codec_context.codec.canonical_name, Decoder(stream, track.timeline)
        runs = list(dict.fromkeys(run for run, _ in decoder.frames(packets)))
    line, held = track.timeline, target.format.audio
    if not runs or (line.is_excerpt and runs[0].start >= line.end):
        why = "cannot be decoded" if decoder.damaged else "has no sound for these frames"
        return f"a track of {codec} {why}, and is left out"
    layouts, rates = {run.form[1]: None for run in runs}, {run.form[2] for run in runs}
    faults = {
        f"it cannot hold {codec} sound": not re.fullmatch(held.copied, codec),
        f"it cannot hold this {codec} sound": not may_copy,
        f"the {codec} sound is cut to the frames": line.is_excerpt,
        f"the {codec} sound has edits": decoder.is_edited or min(run.slip for run in runs) < 0,
        f"the {codec} sound has gaps": not held.breaks and any(run.slip for run in runs),
        f"the {codec} sound changes its form": not held.breaks and len(layouts) + len(rates) > 2,
    }
    notes = [f"{len(decoder.damaged)} damaged packets of {codec} sound are left out"]
    track = replace(
        track,
        layout=max(layouts, key=lambda layout: len(_speakers(layout))),
        rate=max(rates),
        left_out=frozenset(decoder.damaged + decoder.hidden),
        notes=tuple(notes if decoder.damaged else ()),
    )
    return _choose(track, codec, next((f for f, holds in faults.items() if holds), None), target)


def plan_audio(
    video: Video, source: InputContainer, timeline: Timeline, target: VideoTarget, may_copy: bool
) -> tuple[list[AudioTrack], list[str]]:
    """Return how each sound track is written, and notes."""
    tracks, notes = [], []
    for stream in source.streams.audio:
        if not _is_known(stream):
            notes.append("a sound track that is empty or in an unknown format is left out")
            continue
        found = _planned(AudioTrack(video, timeline, stream.index), target, may_copy)
        if isinstance(found, AudioTrack):
            tracks.append(found)
            notes += found.notes
        else:
            notes.append(found)
    return tracks, notes

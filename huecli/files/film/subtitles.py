"""Carry subtitles into another container: untouched if that can hold them, or as its own text."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from av import FFmpegError, Packet
from av.container import InputContainer, OutputContainer
from av.subtitles.stream import SubtitleStream

from huecli.files.film import older_pyav
from huecli.files.film.container import packets_of, ratio
from huecli.files.film.tags import copy_track_tags
from huecli.files.film.target import Format
from huecli.files.film.timeline import Timeline

UNIT = Fraction(1, 1000)  # seconds a tick
MOST_DISORDER = 10  # seconds by which a subtitle may be stored before an earlier one


class Subtitles:
    """Every subtitle track of a source, added to an output that has not been started."""

    def __init__(
        self, source: InputContainer, output: OutputContainer, form: Format, timeline: Timeline
    ) -> None:
        self.notes: dict[str, None] = {}
        self._source, self._timeline = source, timeline
        self._tracks: dict[int, Any] = {}
        self._converted: set[int] = set()
        self._shows_one = form.muxer != "matroska"  # at a time
        for stream in source.streams.subtitles:
            decoder = stream.codec_context
            if decoder is None:
                self.notes["subtitles in an unknown format are left out"] = None
                continue
            track: Any
            if re.fullmatch(form.subtitles, codec := decoder.codec.canonical_name):
                track = output.add_stream_from_template(stream)
            elif decoder.codec.text_sub and not older_pyav.IS_OLD:
                track = self._encoder_for(stream, output, form.subtitle_encoder)
            else:
                advice = "; .mkv keeps them" * self._shows_one
                note = f"it cannot hold subtitles in {codec}, which are left out{advice}"
                self.notes[note] = None
                continue
            copy_track_tags(stream, track)
            self._tracks[stream.index] = track

    def _encoder_for(self, stream: SubtitleStream, output: OutputContainer, name: str) -> Any:
        decoder: Any = stream.codec_context
        decoder.open(strict=False)
        track: Any = output.add_stream(name, time_base=UNIT)
        track.codec_context.subtitle_header = decoder.subtitle_header
        self._converted.add(stream.index)
        return track

    def _as_text(self, packet: "Packet[Any]") -> "Packet[Any] | None":
        stream: Any = packet.stream
        try:
            cue = stream.codec_context.decode2(packet)
            encoder = self._tracks[stream.index].codec_context
            return encoder.encode_subtitle(cue) if cue else None
        except FFmpegError:
            self.notes["subtitles that cannot be decoded are left out"] = None
            return None

    def packets(self) -> Iterator["Packet[Any]"]:
        """Yield the packets for the output, in the order of the source."""
        if not self._tracks:
            return
        streams = (self._source.streams[index] for index in self._tracks)
        line, shown_until = self._timeline, dict.fromkeys(self._tracks, Fraction(0))
        for packet, shift in line.placed(packets_of(self._source, *streams)):
            index, unit = packet.stream_index, ratio(packet.time_base)
            if packet.pts is None or packet.is_discard:
                continue
            start = packet.pts * unit + shift
            if line.is_excerpt and start > line.end + MOST_DISORDER:
                return
            if not (times := line.clipped(start, start + (packet.duration or 0) * unit)):
                continue
            if (made := self._as_text(packet) if index in self._converted else packet) is None:
                continue
            if self._shows_one and times[0] + UNIT < shown_until[index]:
                self.notes["it shows one subtitle at a time, so overlapping ones are cut"] = None
            shown_until[index] = times[1]
            made.stream, made.time_base = self._tracks[index], UNIT
            made.pts = made.dts = round(times[0] / UNIT)
            made.duration = round(times[1] / UNIT) - made.pts
            yield made

"""Carry a video's sound into another container: untouched if that can hold it, or encoded anew."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from av import AudioLayout, AudioStream, Codec, FFmpegError, Packet
from av.container import InputContainer, OutputContainer

from huecli.errors import reason
from huecli.files.film.container import damaged

AAC_BITS_PER_CHANNEL = 96_000  # a second; more is truer to the source, and larger
RUN_UP = 0.05  # seconds of hidden sound that are kept for the decoder; Matroska may play them
USUAL_SAMPLE_RATE = 48_000


class Room(NamedTuple):
    """The sound that players expect in a container, and what other sound is encoded as."""

    codecs: str  # a pattern
    encoder: str
    encoder_name: str


_PCM = r"pcm_(u8|s(16|24|32)[lb]e|f32le)"
IN_MP4 = Room(r"aac|mp[23]|e?ac3|alac|flac|opus", "aac", "AAC")
IN_MOV = Room(rf"aac|mp[23]|e?ac3|alac|{_PCM}|pcm_(alaw|mulaw|f32be|s8)", "pcm_s24le", "PCM")
IN_MKV = Room(
    rf"aac|mp[23]|e?ac3|alac|flac|opus|vorbis|dts|truehd|tta|wavpack|{_PCM}", "flac", "FLAC"
)


def _encoder_for(stream: AudioStream, output: OutputContainer, room: Room) -> AudioStream:
    rates = Codec(room.encoder, "w").audio_rates
    rate = stream.rate if not rates or stream.rate in rates else USUAL_SAMPLE_RATE
    layout = AudioLayout(f"{stream.channels}c")  # the usual one for that many channels
    encoder = output.add_stream(room.encoder, rate, layout=layout, time_base=Fraction(1, rate))
    assert isinstance(encoder, AudioStream)
    if room.encoder == "aac":
        encoder.bit_rate = AAC_BITS_PER_CHANNEL * stream.channels
    else:
        encoder.format = "s32"
    return encoder


def _is_heard(packet: "Packet[Any]") -> bool:
    """Tell a packet from those that an edit list has cut off the start."""
    return packet.dts is not None and packet.dts * packet.time_base >= -RUN_UP


class Sound:
    """Every sound track of a source, added to an output that has not been started."""

    def __init__(self, source: InputContainer, output: OutputContainer, room: Room) -> None:
        self.notes: list[str] = []
        self._source = source
        self._tracks: dict[int, AudioStream] = {}
        self._encoded: set[int] = set()
        for stream in source.streams.audio:
            if stream.codec_context is None or not stream.rate or not stream.channels:
                self.notes.append("a sound track in an unknown format is left out")
                continue
            codec = stream.codec_context.codec.canonical_name
            if re.fullmatch(room.codecs, codec):
                track = output.add_stream_from_template(stream)
            else:
                track = _encoder_for(stream, output, room)
                self._encoded.add(stream.index)
                self.notes.append(
                    f"it cannot hold {codec} sound, which is encoded as {room.encoder_name}"
                )
            track.metadata.update(
                {key: text for key, text in stream.metadata.items() if key in ("language", "title")}
            )
            track.disposition = stream.disposition
            self._tracks[stream.index] = track
        if source.streams.subtitles:
            self.notes.append("the subtitles are left out")

    def packets(self, name: str) -> Iterator["Packet[Any]"]:
        """Yield the packets for the output, in the order of the source, which has this name."""
        try:
            yield from self._packets()
        except FFmpegError as error:
            raise damaged(name, f"its sound: {reason(error)}") from None

    def _packets(self) -> Iterator["Packet[Any]"]:
        if not self._tracks:
            return
        streams = tuple(s for s in self._source.streams.audio if s.index in self._tracks)
        for packet in self._source.demux(streams):
            track = self._tracks[packet.stream.index]
            if packet.stream.index in self._encoded:
                for frame in packet.decode():
                    yield from track.encode(frame)
            elif packet.size and _is_heard(packet):
                packet.stream = track
                yield packet
        for index in sorted(self._encoded):
            yield from self._tracks[index].encode(None)

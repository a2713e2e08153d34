"""The kinds of video that can be written, and one that is to be."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from huecli.core.imaging.arrays import Shape
from huecli.files.film.base import Film
from huecli.files.film.display import BOTTOM_FIRST, PROGRESSIVE, Display
from huecli.files.film.timing import Timing


class AudioCodecs(NamedTuple):
    """The sound that players expect in a container, and what other sound is encoded as."""

    copied: str  # a pattern
    encoders: tuple[str, ...]  # the first that can serve
    breaks: bool = False  # players follow its timestamps through gaps and changes of form


class Format(NamedTuple):
    """How a kind of video is encoded."""

    muxer: str
    muxing: dict[str, str]
    codec: str
    layouts: dict[int, str]  # FFmpeg's pixel format for frames of 8 and of 16 bits
    options: dict[str, str]
    audio: AudioCodecs
    subtitles: str  # a pattern for those that are copied
    subtitle_encoder: str  # for other text


_MUXING = {
    "fflags": "+bitexact",  # no random identifiers
    "max_interleave_delta": "100000",  # packets come in order, so none waits for a subtitle
    "avoid_negative_ts": "disabled",  # sound that starts early does not delay the frames
}
_QUICKTIME = _MUXING | {"movflags": "+write_colr"}
_MATROSKA = _MUXING | {"write_crc32": "0"}  # its header may be rewritten; FFV1 has checksums
_X264 = {
    "preset": "veryfast",  # a slower one is smaller
    "forced-idr": "1",
    "x264-params": "cpu-independent=1:stitchable=1:keyint=infinite:scenecut=0",
}
_COMMON = r"aac|mp[23]|e?ac3|alac"
_PCM = r"pcm_(u8|s(16|24|32)[lb]e|f32le)"
FORMATS = {
    ".mp4": Format(
        "mp4", _QUICKTIME, "libx264", {8: "yuv420p", 16: "yuv420p"}, _X264,
        AudioCodecs(rf"{_COMMON}|flac|opus", ("aac",)),
        "mov_text", "mov_text",
    ),
    ".mov": Format(
        "mov", _QUICKTIME, "prores_aw", {8: "yuv422p10le", 16: "yuv422p10le"},
        {"profile": "3", "vendor": "apl0"},
        AudioCodecs(rf"{_COMMON}|{_PCM}|pcm_(alaw|mulaw|f32be|s8)", ("pcm_s24le",)),
        "mov_text", "mov_text",
    ),
    ".mkv": Format(
        "matroska", _MATROSKA, "ffv1", {8: "bgr0", 16: "gbrp16le"},
        {"level": "3", "g": "1", "slicecrc": "1"},
        AudioCodecs(
            rf"{_COMMON}|flac|opus|vorbis|dts|truehd|tta|wavpack|{_PCM}",
            ("flac", "pcm_s24le"), breaks=True,
        ),
        "subrip|ass|webvtt|dvd_subtitle|dvb_subtitle|hdmv_pgs_subtitle", "ass",
    ),
}  # fmt: skip


@dataclass(frozen=True)
class VideoTarget:
    """A video that is to hold some or all of a film's frames."""

    name: str  # as the user gave it
    film: Film
    numbers: range
    depth: int  # of the frames that it is given
    quality: float  # x264's CRF

    @property
    def format(self) -> Format:
        return FORMATS[Path(self.name).suffix.lower()]

    @property
    def layout(self) -> str:
        """FFmpeg's pixel format."""
        return self.format.layouts[self.depth]

    @property
    def is_h264(self) -> bool:
        """Whether frames depend on one another, and have their chroma halved both ways."""
        return self.format.codec == "libx264"

    @property
    def options(self) -> dict[str, str]:
        options = dict(self.format.options)
        if self.is_h264:
            options["crf"] = f"{self.quality:g}"
            if self.film.display.field_order in BOTTOM_FIRST:
                options["x264-params"] += ":bff=1"  # told by the frames alone, it marks them wrong
        return options

    @property
    def shape(self) -> Shape:
        """The size to encode: H.264 knows only even sides, of each field too."""
        rows = 2 if self.film.display.field_order == PROGRESSIVE else 4
        height, width = self.film.shape
        return (height + -height % rows, width + width % 2) if self.is_h264 else (height, width)

    @property
    def display(self) -> Display:
        """The film's, with a clean aperture that leaves out what the size has gained."""
        shown, margins = self.film.display, self.film.display.margins
        down, across = (new - old for new, old in zip(self.shape, self.film.shape, strict=True))
        wider = margins._replace(bottom=margins.bottom + down, right=margins.right + across)
        return shown._replace(margins=wider) if any(margins) else shown

    @property
    def timing(self) -> Timing:
        return self.film.timing.of(self.numbers)

    @property
    def is_excerpt(self) -> bool:
        return len(self.numbers) != self.film.total

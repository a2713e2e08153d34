"""Choose how each sound track is written, by decoding all of it and trying the muxer."""

import io
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice

import av
from av import AudioLayout, Codec, FFmpegError
from av.container import InputContainer

from huecli.errors import FileError
from huecli.files.film.audio import AudioTrack, is_known
from huecli.files.film.container import MPEG_STREAMS
from huecli.files.film.samples import Decoder
from huecli.files.film.target import VideoTarget
from huecli.files.film.timeline import Timeline
from huecli.files.film.video import Video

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
    # A broadcast may also carry other programs, each on a clock of its own.
    is_apart = line.is_excerpt or track.video.family in MPEG_STREAMS
    if not runs or not decoder.end or (is_apart and runs[0].start >= line.end):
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
    layout = max(layouts, key=lambda layout: len(_speakers(layout)))
    left_out, notes = frozenset(decoder.damaged + decoder.hidden), notes * bool(decoder.damaged)
    track = replace(track, layout=layout, rate=max(rates), left_out=left_out, notes=tuple(notes))
    return _choose(track, codec, next((f for f, holds in faults.items() if holds), None), target)


def plan_audio(
    video: Video, source: InputContainer, timeline: Timeline, target: VideoTarget, may_copy: bool
) -> tuple[list[AudioTrack], list[str]]:
    tracks, notes = [], []
    for stream in source.streams.audio:
        if not is_known(stream):
            notes.append("a sound track that is empty or in an unknown format is left out")
            continue
        found = _planned(AudioTrack(video, timeline, stream.index), target, may_copy)
        if isinstance(found, AudioTrack):
            tracks.append(found)
            notes += found.notes
        else:
            notes.append(found)
    return tracks, notes

"""What a video says about itself: its tags, timecode, chapters, cover and attached files."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from av import Packet
from av.container import InputContainer, OutputContainer
from av.stream import Disposition, Stream

from huecli.files.film import older_pyav
from huecli.files.film.container import packets_of, ratio
from huecli.files.film.timeline import Timeline

CHAPTER_UNIT = Fraction(1, 1000)
_COVERS = {"mjpeg": ("jpg", "image/jpeg"), "png": ("png", "image/png")}
# Tags that describe the source's encoding, and would be false of the result.
_TECHNICAL = re.compile(
    r"encoder.*|software|major_brand|minor_version|compatible_brands|handler_name|vendor_id"
    r"|duration|timecode|language|(.*_)?(uid|umid|ul)|company_name|(product|toolkit|wmfsdk).*"
    r"|application_platform|modification_date|isvbr|deviceconformancetemplate|itunsmpb"
    r"|has(audio|video|metadata|keyframes|cuepoints)|canseektoend|last.*|.*size|metadata.*"
)


def _text(value: str) -> str:
    """Take bytes that are not UTF-8 for Windows' Western code page, as old AVIs have it."""
    raw = value.encode("utf-8", "surrogateescape")
    return value if raw.decode("utf-8", "replace") == value else raw.decode("cp1252", "replace")


def lowered(tags: Mapping[str, str]) -> dict[str, str]:
    """Return tags by their names in lower case, which containers spell as they like."""
    return {_text(key).lower(): _text(value) for key, value in tags.items() if value}


def copy_track_tags(source: Stream, track: Stream) -> None:
    """Give a track the language, the title and the role of its source."""
    tags = lowered(source.metadata)
    if "name" in tags:
        tags.setdefault("title", tags["name"])  # as QuickTime calls it
    track.metadata.update({key: tags[key] for key in ("language", "title") if key in tags})
    older_pyav.set_disposition(track, source.disposition)


def tags_of(container: InputContainer) -> dict[str, str]:
    """Return the tags that describe the film, such as its title and copyright."""
    tags = lowered(container.metadata)
    if container.format.name == "ogg":  # it has them on its tracks
        tags = lowered(container.streams.video[0].metadata) | tags
    if tags.get("creation_time", "").startswith("1970-01-01T00:00:00"):
        del tags["creation_time"]  # stands for none
    return {key: value for key, value in tags.items() if not _TECHNICAL.fullmatch(key)}


def timecode_of(container: InputContainer) -> str | None:
    """Return the timecode of the first frame."""
    holders: list[Any] = [*container.streams.video, container, *container.streams.data]
    return next(filter(None, (lowered(each.metadata).get("timecode") for each in holders)), None)


def later_timecode(timecode: str, frames: int, rate: Fraction) -> str:
    """Return the timecode so many frames on. A semicolon marks one that drops frame numbers."""
    if not frames or not (parts := re.fullmatch(r"(\d+):(\d+):(\d+)([:;.])(\d+)", timecode)):
        return timecode
    hours, minutes, seconds, frame = map(int, parts.group(1, 2, 3, 5))
    per_second = max(1, round(rate))
    dropped = 0 if parts[4] == ":" else per_second // 15  # at each minute but every tenth
    minutes += 60 * hours
    count = (60 * minutes + seconds) * per_second + frame - dropped * (minutes - minutes // 10)
    tens, rest = divmod(count + frames, 600 * per_second - 9 * dropped)
    rest += dropped * max(0, (rest - dropped) // (60 * per_second - dropped))
    seconds, frame = divmod(tens * 600 * per_second + rest, per_second)
    clock = f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{clock}{parts[4]}{frame:02}"


def chapters_of(source: InputContainer, timeline: Timeline) -> list[Any]:
    """Return the chapters that the result has a part of, on its clock."""
    kept: list[Any] = []
    for chapter in older_pyav.chapters(source):
        unit = ratio(chapter["time_base"])
        stretch = (time * unit - timeline.origin for time in (chapter["start"], chapter["end"]))
        if times := timeline.clipped(*stretch):
            start, end = (round(time / CHAPTER_UNIT) for time in times)
            place = {"id": len(kept) + 1, "start": start, "end": end, "time_base": CHAPTER_UNIT}
            kept.append(place | {"metadata": lowered(chapter.get("metadata", {}))})
    return kept


def covers_of(container: InputContainer) -> list[Any]:
    return [s for s in container.streams.video if s.disposition & Disposition.attached_pic]


def copy_attachments(source: InputContainer, output: OutputContainer) -> Iterator["Packet[Any]"]:
    """Add the covers and files that the output can hold, and yield the packets that those need."""
    is_matroska, covers = output.format.name == "matroska", covers_of(source)
    if is_matroska and older_pyav.IS_OLD:
        return
    for attached in source.streams.attachments if is_matroska else ():
        mimetype = attached.mimetype or "application/octet-stream"
        output.add_attachment(_text(attached.name or "file"), mimetype, attached.data)
    for _, packet in zip(covers, packets_of(source, *covers), strict=False):
        cover: Any = packet.stream
        if not cover.codec_context or not (kind := _COVERS.get(cover.codec_context.name)):
            continue
        if is_matroska:
            name = lowered(cover.metadata).get("filename", f"cover.{kind[0]}")
            output.add_attachment(name, kind[1], bytes(packet))
        elif output.format.name == "mp4":
            track = output.add_stream_from_template(cover, opaque=True)
            older_pyav.set_disposition(track, Disposition.attached_pic)
            packet.stream, packet.pts, packet.dts = track, 0, 0
            yield packet

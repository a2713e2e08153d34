"""Where a video's sound, subtitles and chapters come to lie in the result."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from av import AudioStream, Packet

from huecli.files.film.container import ratio, until_damage
from huecli.files.film.timing import Jump


class Timeline(NamedTuple):
    """The result's clock, and what part of the source it covers."""

    origin: Fraction  # the source's second at which the result starts
    start: Fraction  # of the picture, in the result
    end: Fraction
    is_excerpt: bool  # what lies outside the picture is cut off
    jumps: tuple[Jump, ...]

    def placed(self, packets: Iterable["Packet[Any]"]) -> Iterator[tuple["Packet[Any]", Fraction]]:
        """Yield packets, each with the seconds to add to its timestamps."""
        positions = [jump.position for jump in self.jumps]
        shifts = [-self.origin, *(jump.shift - self.origin for jump in self.jumps)]
        piece, shift, due = 0, shifts[0], None
        for packet in until_damage(packets) if self.is_excerpt else packets:
            if self.jumps and packet.pts is not None:
                unit = ratio(packet.time_base)
                piece = piece if packet.pos is None else bisect_right(positions, packet.pos)
                shift, time = shifts[piece], packet.pts * unit
                if isinstance(packet.stream, AudioStream):
                    if due is not None:  # it crosses a jump a little before or after the picture
                        near = shifts[max(0, piece - 1) : piece + 2]
                        shift = min((abs(time + each - due), each) for each in near)[1]
                    due = time + shift + (packet.duration or 0) * unit
            yield packet, shift

    def clipped(self, start: Fraction, end: Fraction) -> tuple[Fraction, Fraction] | None:
        """Return what remains of a stretch of the result's time, if anything does."""
        if end < 0 or (self.is_excerpt and (start >= self.end or start < end == 0)):
            return None
        return max(start, Fraction(0)), min(end, self.end) if self.is_excerpt else end

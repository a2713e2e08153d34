"""Color only some frames of a film, from the keys among them and the nearest ones outside."""

from collections.abc import Sequence

from huecli.commands.casting import Cast, Given

REACH = 500  # frames outside at which a key still counts; more is slower


def with_near_keys(numbers: range, keys: Sequence[Given]) -> range:
    """Return the frames that must be read to color these."""
    frames = [key.frame for key in keys if key.frame is not None]
    before = [n for n in frames if max(0, numbers[0] - REACH) <= n <= numbers[0]]
    after = [n for n in frames if numbers[-1] <= n <= numbers[-1] + REACH]
    return range(max(before, default=numbers[0]), min(after, default=numbers[-1]) + 1)


def wanted_frames(cast: Cast, numbers: range) -> range:
    """Return those of a shot's frames that are among these."""
    return range(max(cast.shot.first, numbers.start), min(cast.shot.last + 1, numbers.stop))


def trimmed(casts: Sequence[Cast], numbers: range) -> list[Cast]:
    """Return the shots that have some of these frames, each cut to those and to its keys."""
    kept = []
    for cast in casts:
        if wanted := wanted_frames(cast, numbers):
            ends = wanted[0], wanted[-1], *cast.keys
            kept.append(cast._replace(shot=cast.shot._replace(first=min(ends), last=max(ends))))
    return kept

"""Color only some frames of a film, from the keys among them and the nearest ones outside."""

from collections.abc import Sequence
from dataclasses import replace

from huecli.film.shot_plan import KeyFile, ShotPlan

REACH = 500  # frames outside at which a key still counts; more is slower


def with_near_keys(numbers: range, keys: Sequence[KeyFile]) -> range:
    """Return the frames that must be read to color these."""
    frames = [key.frame for key in keys if key.frame is not None]
    before = [n for n in frames if max(0, numbers[0] - REACH) <= n <= numbers[0]]
    after = [n for n in frames if numbers[-1] <= n <= numbers[-1] + REACH]
    return range(max(before, default=numbers[0]), min(after, default=numbers[-1]) + 1)


def wanted_frames(plan: ShotPlan, numbers: range) -> range:
    return range(max(plan.shot.first, numbers.start), min(plan.shot.last + 1, numbers.stop))


def trimmed(plans: Sequence[ShotPlan], numbers: range) -> list[ShotPlan]:
    """Return the shots that have some of these frames, each cut to those and to its keys."""
    kept = []
    for plan in plans:
        if wanted := wanted_frames(plan, numbers):
            ends = wanted[0], wanted[-1], *plan.keys
            first, last = max(min(ends), plan.shot.first), min(max(ends), plan.shot.last)
            kept.append(replace(plan, shot=plan.shot._replace(first=first, last=last)))
    return kept

"""Fingerprints of what makes a shot, so that a finished one is reused only if nothing changed."""

import hashlib
from dataclasses import replace
from pathlib import Path

import av
import cv2
import numpy as np

from huecli.core.film.frames.sketch import ReadFrames
from huecli.core.film.shots.cuts import Survey
from huecli.files.film.target import VideoTarget
from huecli.film.definition import ColorizeFilm
from huecli.film.shot_plan import ShotPlan
from huecli.pretrained import name_of


def _digest(*things: object) -> str:
    digest = hashlib.sha256()
    for thing in things:
        if isinstance(thing, np.ndarray):
            digest.update(np.ascontiguousarray(thing).data)
            thing = thing.shape, thing.dtype.name
        digest.update(repr(thing).encode())
    return digest.hexdigest()[:32]


def of_program(package: Path = Path(__file__).parents[1]) -> str:
    """Return the fingerprint of the package's code and weights, and of its main libraries."""
    names = (path.relative_to(package) for path in package.rglob("[!.]*") if path.is_file())
    own = sorted(name for name in names if "__pycache__" not in name.parts)
    files = {n.as_posix(): hashlib.sha256((package / n).read_bytes()).digest() for n in own}
    return _digest(files, av.__version__, cv2.__version__, np.__version__)


def of_model(command: ColorizeFilm) -> str | None:
    """Return a label for the backbone and the shipped weights, or None for a run that is plain."""
    if not command.wants_backbone:
        return None
    files = sorted((Path(__file__).parents[1] / "core/model/weights").glob("*.npz"))
    weights = _digest(*(hashlib.sha256(path.read_bytes()).digest() for path in files))
    return f"{name_of(command.stills.guess.backbone) or 'no backbone'}, weights {weights[:8]}"


def of_shot(plan: ShotPlan, film: Survey, read_colors: ReadFrames) -> str:
    """Return the fingerprint of a shot's frames and keys, wherever their files lie."""
    first, last = plan.reach[0], plan.reach[-1]
    keys = [
        _digest(frame, film.checksums[frame - film.first], key.is_marks, key.fit, key.load())
        for frame, files in (*plan.keys.items(), *plan.borrowed.items())
        for key in files
    ]
    fallback = plan.fallback.may_guess, [_digest(each.load()) for each in plan.fallback.sources]
    grays = film.checksums[np.array([*plan.reach, *plan.kindred, *plan.samples]) - film.first]
    colors = [plan.old_color, *map(_digest, read_colors(first, last))] if plan.keeps_own else []
    others = [(way, of_shot(other, film, read_colors)) for way, other, _ in plan.overlaps]
    return _digest(first, grays, plan.colored_by, keys, fallback, colors, others)


def of_encoding(
    shot: str, plan: ShotPlan, numbers: range, command: ColorizeFilm, target: VideoTarget
) -> str:
    """Return the fingerprint of these frames of a shot, by only what colors and encodes them."""
    timing, (*stills, guess) = target.film.timing.of(numbers), command.stills
    plans = plan, *(overlap.other for overlap in plan.overlaps)
    is_guessed = any(each.fallback.may_guess or each.old_color == "restore" for each in plans)
    coloring = replace(command.settings, quality=0), stills, is_guessed and guess
    encoding = target.format.codec, target.options, target.shape, target.display
    times = np.diff(timing.ticks), timing.unit, timing.rate
    return _digest(shot, *coloring, command.depth, command.levels, *encoding, *times)

"""Read a job's pictures, and bring them into one frame and one color profile by their roles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from huecli.batch.job import Job
from huecli.commands.definition import Inputs, Made
from huecli.commands.roles import MASK, REGIONS, RETOUCH, Role
from huecli.core.imaging.arrays import Pixels
from huecli.core.regions.layering import saturated_region
from huecli.core.regions.naming import with_named_colors
from huecli.core.regions.region import Region
from huecli.errors import FileError
from huecli.files import profiles
from huecli.files.layers.colors import in_profile
from huecli.files.layers.photograph import Photograph
from huecli.files.metadata import GUESSED, SOFTWARE, Metadata
from huecli.files.origin import Origin
from huecli.files.reading import Picture, read_picture, result_profile
from huecli.runtime.threads import parallel_map

if TYPE_CHECKING:
    from huecli.files.layers.regions import StoredRegions

_kept: dict[str, dict[object, Any]] = {}  # by run: shared companions and what was made of them


def _once(job: Job, origins: tuple[Origin, ...], purpose: object, make: Callable[[], Made]) -> Made:
    """Make something of companions, only once per worker if all jobs share them."""
    if not job.shared.issuperset(origins):
        return make()
    if job.options.run not in _kept:
        _kept.clear()  # a cluster's worker outlives a run
    kept = _kept.setdefault(job.options.run, {})
    if (origins, purpose) not in kept:
        kept[origins, purpose] = make()
    return kept[origins, purpose]


@dataclass(frozen=True)
class _SharingInputs(Inputs):
    job: Job = field(kw_only=True)
    profile: bytes | None = field(kw_only=True)

    def made_from(self, role: Role, make: Callable[[Sequence[Pixels]], Made]) -> Made:
        made = partial(make, self.companions[role])
        return _once(self.job, self.job.companions[role], (make, self.profile), made)


def _read_all(job: Job) -> dict[Origin, Picture]:
    """Decode the pictures side by side. Of several faults, the first picture's is raised."""
    limits = job.options.max_pixels, job.options.white_level

    toned = [given[0] for role, given in job.companions.items() if role.gives_tone]

    def decode(origin: Origin) -> Picture:
        picture = read_picture(origin, *limits)
        return picture.as_srgb() if job.options.srgb and origin in (job.input, *toned) else picture

    def read(origin: Origin) -> Picture | FileError:
        try:
            return _once(job, (origin,), "read", lambda: decode(origin))
        except FileError as error:
            return error

    origins = [job.input]
    for role, given in job.companions.items():
        if not role.is_layered:
            origins += given
    pictures = {}
    for origin, picture in zip(origins, parallel_map(read, origins), strict=True):
        if isinstance(picture, FileError):
            raise picture
        pictures[origin] = picture
    return pictures


class Pictures:
    """A job's pictures. `frame` gives the result's size, and `profile` is the result's."""

    def __init__(self, job: Job) -> None:
        self._job, self._command = job, job.options.command
        self._by_origin = _read_all(job)
        self.scan = self._by_origin[job.input]  # as it was read; `main` is a negative's positive
        positive = self._command.positive_of(self.scan.pixels)
        if positive is not None:
            # The scan's profile does not describe the positive, whose tones are made for sRGB.
            metadata = replace(self.scan.metadata, profile=None)
            self._by_origin[job.input] = replace(self.scan, pixels=positive, metadata=metadata)
        self.main = self._by_origin[job.input]
        self.frame = self._giver(lambda role: role.gives_frame)
        self._tone = self._giver(lambda role: role.gives_tone)
        told = self.main.metadata  # judging a picture takes time, and mostly changes nothing here
        matters = told.profile or SOFTWARE in told.texts
        is_masked = MASK in job.companions  # so some pixels stay as they are
        self._keeps_colors = bool(matters) and (
            is_masked or self._command.keeps_colors(self.main.pixels)
        )
        colors = self.main if self._keeps_colors else None
        self.profile = result_profile(colors, self._tone) if self._command.shows_picture else None
        self.regions: Sequence[Region] = ()
        self._stored: StoredRegions | None = None
        if REGIONS in job.companions:
            self._read_regions(job.companions[REGIONS][0])

    def _read_regions(self, origin: Origin) -> None:
        from huecli.files.layers.regions import read_regions

        photograph = Photograph(self.main.pixels, Metadata(self.profile), self._command.shading)
        stored = read_regions(origin, photograph)
        regions = stored.regions
        saturation = self._command.saturation
        if stored.base is not None and saturation not in (0, 1):
            # The layers of a result are finished, so this run's saturation must not act twice.
            regions = tuple(saturated_region(region, 1 / saturation) for region in regions)
        colors = in_profile(self._job.options.colors, self.profile)
        self.regions = with_named_colors(regions, colors)
        if all(region.hidden or region.mask.is_empty for region in regions):
            stored = replace(stored, notes=(*stored.notes, f"{origin}: it has no visible region"))
        self._stored = stored

    def _giver(self, gives: Callable[[Role], bool]) -> Picture:
        """Return the companion whose role gives something, or else the input."""
        origins = (given[0] for role, given in self._job.companions.items() if gives(role))
        return self._by_origin[next(origins, self._job.input)]

    def notes(self) -> list[str]:
        notes = [note for picture in self._by_origin.values() for note in picture.notes]
        return [*notes, *self._stored.notes] if self._stored else notes

    def base_notes(self, result: Pixels) -> list[str]:
        """Return a note if the file of regions shows other colors between them than the result."""
        if not self._stored or MASK in self._job.companions or RETOUCH in self._job.companions:
            return []
        origin = self._job.companions[REGIONS][0]
        return [f"{origin}: {note}" for note in self._stored.base_notes(result)]

    def photograph(self) -> Pixels:
        """Return the picture that lies at the bottom of a layered result."""
        if self.frame is self.main and self._tone is self.main:
            return self.main.pixels
        return self.frame.in_profile(self.profile)

    def depth_notes(self) -> list[str]:
        """Return a note if the result has fewer bits than the pictures that it is made of."""
        given = [self.scan] if self.frame is self.main else [self.scan, self.frame]
        deep = [picture for picture in given if picture.pixels.dtype != np.uint8]
        if deep and self._command.shows_picture and self._command.depth == 8:
            return [f"{deep[0].name}: reduced to 8 bits; --depth 16 keeps 16 bits"]
        return []

    def metadata(self, is_guessed: bool) -> Metadata:
        """Return the input's metadata; a companion that gives the size gives the resolution too.

        Colors that were guessed, now or before, say so.
        """
        own, frame = self.main.metadata, self.frame
        texts, dpi = frame.metadata.texts | own.texts, own.dpi
        texts.pop(SOFTWARE, None)
        if is_guessed or (self._keeps_colors and SOFTWARE in own.texts):
            texts[SOFTWARE] = GUESSED
        down, across = np.divide(frame.pixels.shape[:2], self.main.pixels.shape[:2]).tolist()
        dpi = frame.metadata.dpi or (dpi and (dpi[0] * across, dpi[1] * down))
        profile = profiles.srgb() if self._job.options.srgb else self.profile
        return Metadata(profile, dpi, texts)

    def _companion(self, role: Role, origin: Origin) -> Pixels:
        picture, profile = self._by_origin[origin], self.profile
        if role.layer_ending:
            picture = picture.placed_on(self.frame)
            return picture.in_profile(profile) if role.gives_colors else picture.pixels
        if role.gives_colors:
            return _once(self._job, (origin,), profile, lambda: picture.in_profile(profile))
        return picture.pixels

    def inputs(self) -> Inputs:
        """Return the pixels as the command takes them."""
        image = self.main.pixels if self._tone is self.main else self.main.in_profile(self.profile)
        companions = {
            role: [self._companion(role, origin) for origin in given]
            for role, given in self._job.companions.items()
            if not role.is_layered
        }
        job = self._job
        return _SharingInputs(
            image, companions, job.suffix, self.regions, job=job, profile=self.profile
        )

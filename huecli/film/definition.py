"""The definition of `colorize-film`, which works by shots and not by pictures."""

import os
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from huecli import settings
from huecli.checks import require_depth
from huecli.core.film.keys.colors import StillSettings
from huecli.files.presets import resolve
from huecli.hub.models import BACKBONE, HasModel
from huecli.pretrained import name_of


def still_settings(preset: str | os.PathLike[str], variant: object = None) -> StillSettings:
    """Return a preset's settings for the single frames that become keys."""
    keys = {} if variant is None else {"variant": variant}
    guess = resolve(
        settings.COLORIZE,
        preset,
        {"old_color": "replace", "negative": False, "pages": False} | keys,
    )
    marks = resolve(settings.SCRIBBLES, preset, {})
    return StillSettings(marks, resolve(settings.EXEMPLAR, preset, {}), guess)


@dataclass(frozen=True, kw_only=True)
class ColorizeFilm:
    """Color a film's luminance from keys. It is plain data, so it can travel to a worker."""

    name: ClassVar[str] = settings.FILM.name
    bytes_per_pixel: ClassVar[int] = 250  # most of it for the frames that an encoder holds
    stills: StillSettings  # how marks, and pictures that do not fit, become keys
    settings: settings.FilmAuto
    depth: int = 8
    levels: bool = False
    wants_backbone: bool = False  # whether or not it has got it; `decided` sets this

    def __post_init__(self) -> None:
        require_depth(self.depth)

    def parameters(self) -> dict[str, object]:
        guess = self.stills.guess
        own = {"variant": guess.variant, "backbone": name_of(guess.backbone)}
        return self.settings.as_keys() | {"depth": self.depth, "levels": self.levels} | own

    @property
    def needs_no_hints(self) -> bool:
        """Whether it has work to do with no key, source or guess."""
        return (
            self.levels or self.settings.negative or self.settings.old_color in ("restore", "mend")
        )

    def decided(self, may_guess: bool, has_model: HasModel) -> Self:
        """Return the command as all shots of a run do it. The backbone is sought only if of use."""
        may_guess |= self.settings.old_color == "restore"
        is_wanted = may_guess or not self.settings.is_plain
        backbone = BACKBONE if is_wanted and has_model(BACKBONE) else None

        def told(chosen: Any) -> Any:
            return replace(chosen, backbone=None if chosen.is_plain else backbone)

        stills = StillSettings(*map(told, self.stills))
        return replace(self, settings=told(self.settings), stills=stills, wants_backbone=is_wanted)

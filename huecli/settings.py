"""Each method's settings, as frozen types. A field is a preset key; configs/ has defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Generic, Literal, TypeVar

from huecli.pretrained import FeatureCache, Pretrained

Projection = Literal["oblique", "orthogonal", "clip"]
Features = Literal["network", "plain"]
OldColor = Literal["auto", "keep", "replace", "restore", "tints", "mend"]
Gain = Literal["additive", "multiplicative"]


@dataclass(frozen=True)
class Settings:
    """What every method has."""

    method: ClassVar[str | None] = None  # the value of the key `method` that chooses this type
    projection: Projection
    saturation: float
    seed: int
    # These are no keys: each run decides which models it has.
    backbone: Pretrained | None = field(default=None, kw_only=True)
    segmenter: Pretrained | None = field(default=None, kw_only=True)
    feature_cache: FeatureCache | None = field(default=None, kw_only=True)  # the segmenter's

    @property
    def is_plain(self) -> bool:
        """Whether the user has asked to do without the pretrained models."""
        return self.as_keys().get("features") == "plain"

    @property
    def shades(self) -> bool:
        """Whether chroma falls with the light. Under a method without `gain` it never does."""
        return self.as_keys().get("gain") == "multiplicative"

    @classmethod
    def key_names(cls) -> list[str]:
        """Return the fields as presets spell them: `lambda` for `lambda_`."""
        return [each.name.rstrip("_") for each in fields(cls) if not each.kw_only]

    def as_keys(self) -> dict[str, Any]:
        values = (getattr(self, each.name) for each in fields(self) if not each.kw_only)
        own = dict(zip(self.key_names(), values, strict=True))
        return {"method": self.method} | own if self.method else own


@dataclass(frozen=True)
class Specification(Settings):
    """Of giving colors a new luminance."""

    gain: Gain
    weights: Literal["rec601", "rec709", "mean"] | tuple[float, float, float]
    negative: bool


@dataclass(frozen=True)
class Solver(Settings):
    """Of the papers' primal-dual solver for total variation."""

    method = "tv"
    regularizer: Literal["rgb", "chrominance", "vectorial"]
    lambda_: float
    gamma: float
    sigma: float
    tau: float
    iterations: int
    tolerance: float


@dataclass(frozen=True)
class ScribblesAuto(Settings):
    """Of spreading marks by likeness."""

    method = "auto"
    gain: Gain
    megapixels: float
    features: Features
    refine: bool


@dataclass(frozen=True)
class ExemplarAuto(Settings):
    """Of matching a picture with its sources."""

    method = "auto"
    gain: Gain
    megapixels: float
    features: Features
    passes: int


@dataclass(frozen=True)
class Guess(Settings):
    """Of the model's own guess, and of the sources and marks that overrule it."""

    gain: Gain
    megapixels: float
    passes: int
    closer: bool
    variant: int
    old_color: OldColor
    negative: bool
    pages: bool


@dataclass(frozen=True)
class PatchMatch(Settings):
    """Of the 2015 paper's matching by patch deviations."""

    method = "patchmatch"
    passes: int
    patch: int
    megapixels: float  # the size at which scribbles correct the result


@dataclass(frozen=True)
class Candidates(Solver):
    """Of the 2014 paper's choice among candidate colors."""

    method = "candidates"
    samples: int
    rho: float
    nonconvex: float
    megapixels: float  # the size at which scribbles correct the result


@dataclass(frozen=True)
class RegularizeAuto(Settings):
    """Of measuring and removing color noise."""

    method = "auto"
    noise: float | Literal["auto"]
    megapixels: float


@dataclass(frozen=True)
class FilmAuto(Settings):
    """Of carrying the colors of keys through a shot."""

    megapixels: float
    features: Features
    interval: int
    quality: float
    old_color: OldColor
    negative: bool


ScribblesSettings = ScribblesAuto | Solver
ExemplarSettings = ExemplarAuto | PatchMatch | Candidates
RegularizeSettings = RegularizeAuto | Solver

Chosen = TypeVar("Chosen", bound=Settings, covariant=True)


class Section(Generic[Chosen]):
    """A command's part of a preset: its name, and the settings of each of its methods."""

    def __init__(self, name: str, *types: type[Chosen]) -> None:
        self.name = name
        self._types = {each.method: each for each in types}
        self.methods = [method for method in self._types if method]
        names = [key for each in types for key in each.key_names()]
        self.key_names = list(dict.fromkeys(["method", *names] if self.methods else names))

    def settings(self, keys: Mapping[str, Any]) -> Chosen:
        """Return the chosen method's own settings, given a checked value for every key."""
        chosen = self._types[keys.get("method")]
        return chosen(*(keys[key] for key in chosen.key_names()))


SPECIFY = Section("specify", Specification)
COLORIZE = Section("colorize", Guess)
SCRIBBLES = Section[ScribblesSettings]("colorize-scribbles", ScribblesAuto, Solver)
EXEMPLAR = Section[ExemplarSettings]("colorize-exemplar", ExemplarAuto, PatchMatch, Candidates)
REGULARIZE = Section[RegularizeSettings]("regularize", RegularizeAuto, Solver)
FILM = Section("colorize-film", FilmAuto)

SECTIONS: dict[str, Section[Settings]] = {
    section.name: section for section in (SPECIFY, COLORIZE, SCRIBBLES, EXEMPLAR, REGULARIZE, FILM)
}

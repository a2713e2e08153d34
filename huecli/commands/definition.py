"""What a command's definition says, what it is given, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from huecli.checks import require_depth
from huecli.commands.roles import Role
from huecli.core.color.render import Colored, render
from huecli.core.color.shading import Shading, flat, shade
from huecli.core.imaging.arrays import Pixels
from huecli.core.regions.layering import Layering
from huecli.core.regions.region import Region
from huecli.errors import UsageError
from huecli.files.layers import LAYERED_SUFFIXES
from huecli.hub.models import BACKBONE, SEGMENTER, HasModel
from huecli.pretrained import name_of
from huecli.runtime.progress import Progress
from huecli.settings import Candidates, Chosen, Solver

Made = TypeVar("Made")

# The most that a job holds at once for each pixel: usually, and under the papers' solvers.
USUAL_BYTES_PER_PIXEL = 60
SOLVER_BYTES_PER_PIXEL: dict[type, int] = {Solver: 130, Candidates: 330}


@dataclass(frozen=True)
class Inputs:
    """The pictures of one job, upright and in the result's profile."""

    image: Pixels
    companions: Mapping[Role, Sequence[Pixels]]
    result_suffix: str = ".png"
    regions: Sequence[Region] = ()  # from the bottom up

    def optional(self, role: Role) -> Pixels | None:
        return next(iter(self.companions.get(role, ())), None)

    def made_from(self, role: Role, make: Callable[[Sequence[Pixels]], Made]) -> Made:
        """Return what is made of these companions. A batch keeps it for jobs that share them."""
        return make(self.companions[role])


class Print(NamedTuple):
    """A print that was cut out of a page."""

    pixels: Pixels
    corners: list[list[float]]  # four of [x, y] on the page, clockwise from the print's top left


@dataclass(frozen=True)
class Result:
    """What a command made of one picture, and what it has to tell."""

    pixels: Pixels
    marks: Pixels | None = None  # the scribbles as understood, in RGBA
    notes: Sequence[str] = ()
    measured: Mapping[str, object] = field(default_factory=dict)
    iterations: int = 0
    converged: bool | None = None
    prints: Sequence[Print] = ()  # written in place of `pixels`, if the command numbers its results
    findings: Mapping[str, Any] = field(default_factory=dict)  # what was done, as JSON fields
    layering: Layering | None = None  # what `pixels` are made of, if they are written as layers

    @property
    def cap_notice(self) -> str | None:
        """What to say of a solver that was stopped before it settled."""
        cap = f"stopped at the cap of {self.iterations} iterations before reaching the tolerance"
        return f"{cap}; raise iterations to go on" if self.converged is False else None


@dataclass(frozen=True, kw_only=True)
class Command(ABC):
    """A command with its flags as fields. It is plain data, so it can travel to a worker.

    Methods are imported only when they run, so that a command loads no more than its own.
    """

    name: ClassVar[str]
    roles: ClassVar[tuple[Role, ...]] = ()
    extra_suffixes: ClassVar[tuple[str, ...]] = ()  # of results that are no images
    shows_picture: ClassVar[bool] = True  # false for a chart, which has no profile or depth to keep
    numbers_results: ClassVar[bool] = False  # true if one input has any number of results
    has_layers: ClassVar[bool] = False  # true if a result can be written as layers
    depth: int = 8

    def positive_of(self, scan: Pixels) -> Pixels | None:
        """Return the picture that takes the input's place if that is a negative, or else None."""
        return None

    def keeps_colors(self, image: Pixels) -> bool:
        """Whether the result has the input's own colors, and so its profile's primaries."""
        return False

    @property
    def bytes_per_pixel(self) -> int:
        return USUAL_BYTES_PER_PIXEL

    @property
    def shading(self) -> Shading:
        """How a region's color falls with the light."""
        return flat

    @property
    def saturation(self) -> float:
        """The factor on the chroma of all that the command colors."""
        return 1

    @property
    def needs_layers(self) -> bool:
        """Whether it does work that shows only in a layered result."""
        return False

    def parameters(self) -> dict[str, object]:
        """Return the flags and keys in force, as `--json` reports them."""
        return {flag.name: getattr(self, flag.name) for flag in fields(self)}

    def check(self, given: Collection[Role]) -> None:
        """Refuse flags that do not go together, or with these companions, before any work."""
        require_depth(self.depth)

    def can_do_without(self, lacking: Collection[Role], given: Collection[Role]) -> bool:
        """Tell whether a picture can be done if its folders have none of some companions."""
        if not all(role.optional_noun for role in lacking):
            return False
        try:
            self.check([role for role in given if role not in lacking])
        except UsageError:
            return False
        return True

    def decided(self, given: Collection[Role], has_model: HasModel) -> Self:
        """Return the command as all jobs of a run do it. A model is sought only if of use."""
        return self

    @abstractmethod
    def run(self, inputs: Inputs, progress: Progress) -> Result:
        """Make the result of one picture."""


@dataclass(frozen=True, kw_only=True)
class Coloring(Command, Generic[Chosen]):
    """A command that chooses colors by a preset's method, and keeps the promise on luminance."""

    has_layers = True

    settings: Chosen

    @property
    def bytes_per_pixel(self) -> int:
        return SOLVER_BYTES_PER_PIXEL.get(type(self.settings), USUAL_BYTES_PER_PIXEL)

    @property
    def shading(self) -> Shading:
        return shade if self.settings.shades else flat

    @property
    def saturation(self) -> float:
        return self.settings.saturation

    def parameters(self) -> dict[str, object]:
        flags = super().parameters()
        del flags["settings"]
        if flags.get("neutral") is None:
            flags.pop("neutral", None)
        if flags.get("level") is None:
            flags.pop("level", None)  # it stands in for a companion, which is listed only if given
        flags["backbone"] = name_of(self.settings.backbone)
        flags["segmenter"] = name_of(self.settings.segmenter)
        return self.settings.as_keys() | flags

    def wants_backbone(self, given: Collection[Role]) -> bool:
        """Whether the method would look at things, given these companions."""
        return False

    def wants_segmenter(self, given: Collection[Role]) -> bool:
        """Whether the method would select things, given these companions."""
        return False

    def decided(self, given: Collection[Role], has_model: HasModel) -> Self:
        if self.settings.is_plain:
            return self
        backbone = BACKBONE if self.wants_backbone(given) and has_model(BACKBONE) else None
        segmenter = SEGMENTER if self.wants_segmenter(given) and has_model(SEGMENTER) else None
        decided = replace(self.settings, backbone=backbone, segmenter=segmenter)
        return replace(self, settings=decided)

    @abstractmethod
    def color(self, inputs: Inputs, progress: Progress) -> Colored:
        """Run the method."""

    def run(self, inputs: Inputs, progress: Progress) -> Result:
        return self.finish(self.color(inputs, progress), inputs)

    def finish(self, colored: Colored, inputs: Inputs) -> Result:
        """Turn the method's colors into pixels."""
        saturation = 1 if colored.keeps_saturation else self.settings.saturation
        pixels = render(colored, self.settings.projection, saturation, int(self.depth))
        notes = colored.notes + (colored.unfit_notes() if saturation else [])
        told = colored.measured, colored.iterations, colored.converged
        result = Result(pixels, colored.marks, notes, *told, findings=colored.findings)
        if inputs.result_suffix not in LAYERED_SUFFIXES:
            return result
        from huecli.core.regions.compositing import layers_of

        base, regions = layers_of(colored)
        layering = Layering(base, regions, self.shading, self.settings.projection, saturation)
        return replace(result, layering=layering)

"""One input's work and its outcome, as plain data that can travel to a worker and back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from huecli.commands.definition import Command
from huecli.commands.roles import SCRIBBLES, Role
from huecli.core.imaging.arrays import Pixels
from huecli.files.layers.colors import NamedColor
from huecli.files.origin import Origin
from huecli.files.writing import suffix_of
from huecli.runtime.progress import Progress


@dataclass(frozen=True)
class JobOptions:
    """What all jobs of a run have in common."""

    command: Command
    max_pixels: int
    run: str  # marks this run's temporary files
    white_level: int | None = None  # the stored value that means white, if not the type's largest
    colors: tuple[NamedColor, ...] = ()  # for the regions of those names
    suffix: str | None = None  # of the results' format, if their names do not choose it
    srgb: bool = False  # results are converted to sRGB, and carry its profile
    preview_width: int = 0  # of the previews for a contact sheet, if one is wanted
    label: str | None = None  # for PNG results, if the run lacks a model


@dataclass(frozen=True)
class Job:
    """An input with its companions, by role."""

    options: JobOptions
    input: Origin
    output: str
    companions: Mapping[Role, tuple[Origin, ...]] = field(default_factory=dict)
    shared: frozenset[Origin] = frozenset()  # the companions that other jobs use too
    marks_output: str | None = None
    problem: str | None = None  # why it cannot run, if that is known beforehand
    from_folders: frozenset[Role] = frozenset()  # the roles that were given as folders
    lacking: tuple[Role, ...] = ()  # those of them that it does without

    def without(self, role: Role) -> "Job":
        """Return the job of a picture for which a folder has no companion in this role."""
        companions = {other: given for other, given in self.companions.items() if other != role}
        marks_output = None if role == SCRIBBLES else self.marks_output
        lacking = *self.lacking, role
        return replace(self, companions=companions, marks_output=marks_output, lacking=lacking)

    @property
    def suffix(self) -> str:
        """The extension of the result's format."""
        return self.options.suffix or suffix_of(self.output)

    @property
    def outputs(self) -> list[str]:
        return [path for path in (self.output, self.marks_output) if path]


@dataclass
class Report:
    """How a job ended: its status is `ok`, `skipped` or `failed`."""

    status: str
    error: str | None = None
    notes: list[str] = field(default_factory=list)
    measured: Mapping[str, object] = field(default_factory=dict)
    iterations: int = 0
    converged: bool | None = None
    seconds: float = 0
    region_names: Sequence[str] = ()  # of the stored regions that it read
    corners: Sequence[list[list[float]]] = ()  # of each numbered result, on the input
    findings: Mapping[str, Any] = field(default_factory=dict)  # what was done, as JSON fields
    previews: Sequence[Pixels] = ()  # of the input and the result

    @property
    def treatments(self) -> list[str]:
        """What was done with the picture, or with each print of a page."""
        parts = self.findings.get("prints", [self.findings])
        return [part["treatment"] for part in parts if "treatment" in part]


class Task(NamedTuple):
    """Any work that a worker can be handed."""

    name: str  # what an error blames
    call: Callable[[Progress], Report]
    notes: Sequence[str] = ()  # that are known beforehand

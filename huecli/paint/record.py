"""What is kept for a picture besides its layers: its options, and what its result was made of."""

import json
import threading
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from huecli.checks import CHECKS
from huecli.errors import FileError
from huecli.files.writing import write_bytes
from huecli.paint.disk import contents_of, stamp_of

FORMAT = "huecli paint 1"


def _spot(value: Any) -> tuple[int, int]:
    x, y = value
    if not (type(x) is int and type(y) is int and min(x, y) >= 0):
        raise ValueError("a spot is two whole numbers")
    return x, y


@dataclass(frozen=True)
class Options:
    """The parts of the command that the page has controls for."""

    guess: bool = False
    variant: int = 0
    levels: bool = False
    saturation: float = 1.0
    neutral: tuple[int, int] | None = None  # the x and y of a spot that is gray

    def updated(self, given: Mapping[str, Any]) -> "Options":
        """Return these with the given values, or raise ValueError or TypeError for a bad one."""
        changes = {name: given[name] for name in asdict(self) if name in given}
        for name, value in changes.items():
            if name in ("variant", "saturation"):
                changes[name] = CHECKS[name](value)
            elif name == "neutral":
                changes[name] = None if value is None else _spot(value)
            elif not isinstance(value, bool):
                raise TypeError(f"{name} is true or false")
        return replace(self, **changes)


@dataclass(frozen=True)
class Defaults:
    """The options that pictures start with."""

    options: Options
    flags: Mapping[str, object]  # those of them that the command line gave


class PictureRecord:
    """One picture's STEM_paint.json. Another file of that name is neither used nor replaced."""

    def __init__(self, path: str, defaults: Defaults, run: str) -> None:
        self.path = path
        self._defaults = defaults
        self._run = run
        self._lock = threading.RLock()
        self._fields: dict[str, Any] = {}
        self._stamp: object = None
        self._is_foreign = False

    def _read(self) -> dict[str, Any]:
        with self._lock:
            stamp = stamp_of(self.path)
            if stamp != self._stamp:
                self._stamp = stamp
                self._fields = self._parsed() if stamp else {}
                self._is_foreign = bool(stamp) and not self._fields
            return self._fields

    def _parsed(self) -> dict[str, Any]:
        try:
            fields = json.loads(contents_of(self.path) or b"")
            Options().updated(fields.get("options", {}))
            is_ours = fields["format"] == FORMAT
            is_ours &= all(isinstance(fields.get(key, {}), dict) for key in ("flags", "result"))
        except (FileError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            return {}
        return fields if is_ours else {}

    def _write(self, changes: Mapping[str, object]) -> None:
        """Change the record. If its file cannot be written, the change lasts for this run."""
        with self._lock:
            self._fields = {"format": FORMAT, **self._read(), **changes}
            if self._is_foreign:
                raise FileError(self.path, "it is damaged or not huecli's; move it away")
            write_bytes(self.path, json.dumps(self._fields, indent=2).encode() + b"\n", self._run)
            self._stamp = stamp_of(self.path)

    @property
    def notes(self) -> list[str]:
        self._read()
        if self._is_foreign:
            return [f"{self.path}: left as it is, since it is damaged or not huecli's"]
        return []

    def _chosen(self) -> dict[str, Any]:
        """Return what was chosen in the page, unless a flag has been given anew since."""
        fields = self._read()
        earlier = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in fields.get("flags", {}).items()
        }
        newer = {name for name, value in self._defaults.flags.items() if earlier.get(name) != value}
        return {
            name: value for name, value in fields.get("options", {}).items() if name not in newer
        }

    @property
    def options(self) -> Options:
        return self._defaults.options.updated(self._chosen())

    def keep_options(self, options: Options) -> None:
        with self._lock:
            before = asdict(self.options)
            changes = {name: new for name, new in asdict(options).items() if new != before[name]}
            if changes:
                self._write({"options": self._chosen() | changes, "flags": self._defaults.flags})

    @property
    def result(self) -> dict[str, Any]:
        """What `ResultSaver` noted of the last Save."""
        return self._read().get("result", {})

    def keep_result(self, options: Options, result: Mapping[str, object]) -> None:
        """Note a Save. Its options are kept, so that another run shows what was saved."""
        with self._lock:
            usual = asdict(Options())
            in_force = {name: new for name, new in asdict(options).items() if new != usual[name]}
            if options != self.options:  # they were changed during the Save
                in_force = {}
            chosen = self._chosen() | in_force
            self._write({"options": chosen, "flags": self._defaults.flags, "result": result})

"""Find, read and merge presets."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from huecli.checks import checked, suggestion
from huecli.errors import FileError, UsageError
from huecli.files.text import read_text
from huecli.settings import SECTIONS, Chosen, Section

MOST_DEPTH = 6
MOST_EVENTS = 2000  # several times what a preset that sets every key needs
MOST_ALIASES = 50

Preset = dict[str, dict[str, Any]]


def built_in() -> dict[str, Path]:
    """Return the presets that ship with huecli: inside an installed package, or beside it."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def locate(name: str | os.PathLike[str]) -> Path:
    """Return the file of a built-in preset's name, or else the path as given."""
    known = built_in()
    if isinstance(name, str) and name in known:
        return known[name]
    if not os.path.exists(name):
        advice = suggestion(Path(name).stem, known)
        raise UsageError(f"{os.fspath(name)}: no such preset or file; {advice}")
    return Path(name)


class _Reader:
    """Walks YAML's nodes itself, to know each value's line and to read `1e-5` as a number."""

    def __init__(self, path: Path, loader: Any = yaml.BaseLoader) -> None:
        self._path, self._loader, self._visits = path, loader, 0

    def _fail(self, line: int, cause: str) -> UsageError:
        return UsageError(f"{self._path}, line {line + 1}: {cause}")

    def _compose(self, text: str) -> Any:
        depth = aliases = line = 0
        try:
            for count, event in enumerate(yaml.parse(text, self._loader)):
                depth += isinstance(event, yaml.CollectionStartEvent)
                depth -= isinstance(event, yaml.CollectionEndEvent)
                aliases += isinstance(event, yaml.AliasEvent)
                line = event.start_mark.line if event.start_mark else 0
                if depth > MOST_DEPTH or aliases > MOST_ALIASES or count > MOST_EVENTS:
                    break
            else:
                return yaml.compose(text, self._loader)
        except yaml.MarkedYAMLError as error:
            line = min(error.problem_mark.line if error.problem_mark else 0, text.count("\n"))
            if "\t" in text.split("\n")[line]:
                raise self._fail(line, "YAML allows no tab here; use spaces") from None
            raise self._fail(line, f"not valid YAML: {error.problem}") from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position)
            raise self._fail(line, "holds a control character; remove it") from None
        except (ValueError, OverflowError):  # as from the escape \U99999999
            raise self._fail(line, "not valid YAML: a code or version is out of range") from None
        raise self._fail(line, "too long, nested or aliased for a preset; list plain keys only")

    def _entries(self, node: Any, example: str) -> dict[str, tuple[int, Any]]:
        """Return a mapping's line and value node by key, with `<<` merges applied."""
        if node is None or node.value in ("", "~", "null"):
            return {}
        self._visits += 1
        if self._visits > MOST_ALIASES:
            raise self._fail(node.start_mark.line, "too many aliases, or one that contains itself")
        if not isinstance(node, yaml.MappingNode):
            raise self._fail(node.start_mark.line, f"expected lines such as '{example}'")
        merged: dict[str, tuple[int, Any]] = {}
        own: dict[str, tuple[int, Any]] = {}
        for key, value in node.value:
            line = key.start_mark.line
            if not isinstance(key, yaml.ScalarNode):
                raise self._fail(line, "a key must be a plain word")
            if key.value in own:
                first = f"also on line {own[key.value][0] + 1}"
                raise self._fail(line, f"duplicate key '{key.value}', {first}; keep one")
            if key.value == "<<":
                for part in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    merged = self._entries(part, example) | merged
            else:
                own[key.value] = line, value
        return merged | own

    def _section(self, command: str, node: Any) -> dict[str, Any]:
        section = {}
        for key, (line, item) in self._entries(node, "saturation: 1.2").items():
            parts = item.value if isinstance(item, yaml.SequenceNode) else [item]
            words = [part.value if isinstance(part, yaml.ScalarNode) else "..." for part in parts]
            try:
                value = words if parts is item.value else words[0]
                section[key] = checked(SECTIONS[command], key, value)
            except ValueError as error:
                raise self._fail(line, str(error)) from None
        return section

    def read(self) -> Preset:
        try:
            root = self._compose(read_text(self._path, 1))
        except FileError as error:
            raise UsageError(str(error)) from None
        preset = {}
        for command, (line, node) in self._entries(root, "regularize:").items():
            if command not in SECTIONS:
                is_key = any(command in section.key_names for section in SECTIONS.values())
                advice = "indent it under a command" if is_key else suggestion(command, SECTIONS)
                raise self._fail(line, f"'{command}' is not a command; {advice}")
            preset[command] = self._section(command, node)
        return preset


@cache
def _built_in_preset(name: str) -> Preset:
    """These are sound, so the quicker parser's poorer errors do not matter."""
    return _Reader(built_in()[name], getattr(yaml, "CBaseLoader", yaml.BaseLoader)).read()


def _require_stable(keys: Mapping[str, Any], origin: object) -> None:
    """The gradient's squared norm is 8, so the primal-dual steps need sigma * tau < 1/8."""
    if keys.get("sigma", 0) * keys.get("tau", 0) >= 1 / 8:
        product = f"{keys['sigma']:g} * {keys['tau']:g}"
        raise UsageError(f"{origin}: sigma * tau = {product} is unstable; keep it below 0.125")


def load(name: str | os.PathLike[str]) -> Preset:
    """Return a preset in full: its own keys over those of `default`."""
    own = _built_in_preset(str(name)) if name in built_in() else _Reader(locate(name)).read()
    full = {each: keys | own.get(each, {}) for each, keys in _built_in_preset("default").items()}
    for command, keys in full.items():
        _require_stable(keys, f"{os.fspath(name)}, {command}")
    return full


def resolve(
    section: Section[Chosen], preset: str | os.PathLike[str], overrides: Mapping[str, object]
) -> Chosen:
    """Return a command's settings: the overrides beat the preset, which beats `default`."""
    keys = load(preset)[section.name]
    try:
        keys |= {key: checked(section, key, value) for key, value in overrides.items()}
    except ValueError as error:
        raise UsageError(str(error)) from None
    _require_stable(keys, section.name)
    return section.settings(keys)

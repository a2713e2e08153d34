"""Find, read and merge presets."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from huecli.checks import checked, suggestion
from huecli.errors import UsageError
from huecli.files.yaml_nodes import YamlReader
from huecli.settings import SECTIONS, Chosen, Section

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


class _Reader(YamlReader):
    def __init__(self, path: Path, loader: Any = yaml.BaseLoader) -> None:
        super().__init__(path, "a preset", loader)

    def _section(self, command: str, node: Any) -> dict[str, Any]:
        section = {}
        for key, (line, item) in self.entries(node, "saturation: 1.2").items():
            parts = item.value if isinstance(item, yaml.SequenceNode) else [item]
            words = [part.value if isinstance(part, yaml.ScalarNode) else "..." for part in parts]
            try:
                value = words if parts is item.value else words[0]
                section[key] = checked(SECTIONS[command], key, value)
            except ValueError as error:
                raise self.error(line, str(error)) from None
        return section

    def read(self) -> Preset:
        root = self.compose(self.text())
        preset = {}
        for command, (line, node) in self.entries(root, "regularize:").items():
            if command not in SECTIONS:
                is_key = any(command in section.key_names for section in SECTIONS.values())
                advice = "indent it under a command" if is_key else suggestion(command, SECTIONS)
                raise self.error(line, f"'{command}' is not a command; {advice}")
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

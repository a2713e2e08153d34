"""The colors that go with regions' names in all pictures of a run, and the file that keeps them."""

import json
import os
import re
import threading
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import yaml

from huecli.core.regions.naming import name_key
from huecli.errors import FileError
from huecli.files.layers.colors import named_colors
from huecli.files.writing import write_bytes
from huecli.files.yaml_nodes import YamlReader

DEFAULT_NAME = "region_colors.yaml"

_ENTRY = re.compile(
    r"""(?P<indent>\s*)(?P<name>".*"|'.*'|[^#\s].*?)(?P<colon>\s*:\s+)\S+(?P<rest>\s*|\s+#.*)"""
)


def _lines_of(path: str) -> list[str]:
    """Return a file's lines, or none if it is not there yet."""
    if not os.path.exists(path):
        return []
    return YamlReader(Path(path), "a list of colors").text().splitlines()


def _is_content(line: str) -> bool:
    return line.strip() not in ("", "---") and not line.lstrip().startswith("#")


def _with_colors(path: str, changes: Mapping[str, str | None]) -> list[str]:
    """Return a file's lines with these colors. Its order and its comments stay."""
    pending = {name_key(name): (name, color) for name, color in changes.items()}
    lines = []
    indent = ""
    for line in _lines_of(path):
        entry = _ENTRY.fullmatch(line)
        if not _is_content(line):
            lines.append(line)
            continue
        if not entry or line.lstrip().startswith("{"):
            raise FileError(path, "only a file with one name on each line can be kept up to date")
        indent = entry["indent"]
        key = name_key(yaml.load(entry["name"], yaml.BaseLoader))
        if key not in pending:
            lines.append(line)
        elif color := pending.pop(key)[1]:
            lines.append(f'{indent}{entry["name"]}{entry["colon"]}"{color}"{entry["rest"]}')
    for name, color in pending.values():
        if color:
            is_plain = re.fullmatch(r"[^\W\d][\w ]*", name)
            lines.append(
                f'{indent}{name if is_plain else json.dumps(name, ensure_ascii=False)}: "{color}"'
            )
    return lines


class NamedColors:
    """Colors as #rrggbb, by name in any letter case."""

    def __init__(self, pairs: Sequence[str], path: str | None, run: str) -> None:
        """Start from the file, if there is one, and from the NAME=#RRGGBB of `--color`."""
        self._path = path
        self._run = run
        self._lock = threading.Lock()
        has_colors = path is not None and any(map(_is_content, _lines_of(path)))
        given = named_colors(pairs, path if has_colors else None)
        self._colors = {name_key(color.name): (color.name, color.hex) for color in given}

    def all(self) -> dict[str, str]:
        with self._lock:
            return dict(self._colors.values())

    def overriding(self, regions: Iterable[Sequence[str]]) -> dict[str, str]:
        """Return the named colors that differ from those of some pairs of a name and a color."""
        named = {name_key(name): color for name, color in self.all().items()}
        return {
            name: named[name_key(name)]
            for name, color in regions
            if named.get(name_key(name), color) != color
        }

    def update(self, changes: Mapping[str, str | None]) -> None:
        """Give names colors; None gives a name up. They hold even if the file cannot be written."""
        with self._lock:
            for name, color in changes.items():
                if color:
                    self._colors[name_key(name)] = name, color
                else:
                    self._colors.pop(name_key(name), None)
            if self._path is None:
                return
            text = "".join(f"{line}\n" for line in _with_colors(self._path, changes))
            if text:
                write_bytes(self._path, text.encode(), self._run)
            else:
                Path(self._path).unlink(missing_ok=True)

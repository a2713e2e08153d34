"""Read a small YAML file of settings, with errors that name the line."""

from pathlib import Path
from typing import Any

import yaml

from huecli.errors import FileError, UsageError
from huecli.files.text import read_text

MOST_DEPTH = 6
MOST_EVENTS = 2000  # several times what a preset that sets every key needs
MOST_ALIASES = 50


class YamlReader:
    """Walks YAML's nodes itself, to know each value's line and to read `1e-5` as a number."""

    def __init__(self, path: Path, what: str, loader: Any = yaml.BaseLoader) -> None:
        self._path = path
        self._what = what  # as in "too long for a preset"
        self._loader = loader
        self._visits = 0

    def text(self) -> str:
        try:
            return read_text(self._path, 1)
        except FileError as error:
            raise UsageError(str(error)) from None

    def error(self, line: int, cause: str) -> UsageError:
        return UsageError(f"{self._path}, line {line + 1}: {cause}")

    def compose(self, text: str) -> Any:
        """Return the root node, or None for an empty file."""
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
                raise self.error(line, "YAML allows no tab here; use spaces") from None
            raise self.error(line, f"not valid YAML: {error.problem}") from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position)
            raise self.error(line, "holds a control character; remove it") from None
        except (ValueError, OverflowError):  # as from the escape \U99999999
            raise self.error(line, "not valid YAML: a code or version is out of range") from None
        cause = f"too long, nested or aliased for {self._what}"
        raise self.error(line, f"{cause}; list plain keys only")

    def entries(self, node: Any, example: str) -> dict[str, tuple[int, Any]]:
        """Return a mapping's line and value node by key, with `<<` merges applied."""
        if node is None or node.value in ("", "~", "null"):
            return {}
        self._visits += 1
        if self._visits > MOST_ALIASES:
            raise self.error(node.start_mark.line, "too many aliases, or one that contains itself")
        if not isinstance(node, yaml.MappingNode):
            raise self.error(node.start_mark.line, f"expected lines such as '{example}'")
        merged: dict[str, tuple[int, Any]] = {}
        own: dict[str, tuple[int, Any]] = {}
        for key, value in node.value:
            line = key.start_mark.line
            if not isinstance(key, yaml.ScalarNode):
                raise self.error(line, "a key must be a plain word")
            if key.value in own:
                first = f"also on line {own[key.value][0] + 1}"
                raise self.error(line, f"duplicate key '{key.value}', {first}; keep one")
            if key.value == "<<":
                for part in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    merged = self.entries(part, example) | merged
            else:
                own[key.value] = line, value
        return merged | own

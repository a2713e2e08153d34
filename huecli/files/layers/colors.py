"""Named colors, from `--color NAME=#RRGGBB` and from a YAML file. They are sRGB."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import yaml
from PIL import ImageColor

from huecli.checks import suggestion
from huecli.core.regions.naming import name_key
from huecli.core.regions.region import Color
from huecli.errors import UsageError
from huecli.files import profiles
from huecli.files.yaml_nodes import YamlReader

EXAMPLE = "#33415c"

# YAML would take this for a comment, and leave the name without a value.
_UNQUOTED_HEX = re.compile(r"(:[ \t]+)(#(?:[0-9a-f]{6}|[0-9a-f]{3}))(?=[\s,}]|$)", re.I)
_HEX = re.compile(r"#?[0-9a-f]{6}|#[0-9a-f]{3}")


class NamedColor(NamedTuple):
    """The sRGB color of all regions with a name."""

    name: str
    rgb: tuple[int, int, int]

    @property
    def hex(self) -> str:
        return "#" + bytes(self.rgb).hex()


def _rgb_of(text: str) -> tuple[int, int, int] | None:
    text = text.strip().lower()
    if _HEX.fullmatch(text):
        text = "#" + text.removeprefix("#")
    elif text not in ImageColor.colormap:
        return None
    red, green, blue = ImageColor.getrgb(text)[:3]
    return red, green, blue


def parse_color(pair: str) -> NamedColor:
    """Return the color that NAME=#RRGGBB gives, or raise UsageError."""
    name, _, value = pair.rpartition("=")
    rgb = _rgb_of(value)
    if rgb is None or not name.strip():
        raise UsageError(f"--color {pair}: write NAME=#RRGGBB, such as coat={EXAMPLE}")
    return NamedColor(name.strip(), rgb)


def read_colors(path: str | Path) -> list[NamedColor]:
    """Return the colors in a YAML file that maps names to colors, or raise UsageError."""
    reader = YamlReader(Path(path), "a list of colors")
    root = reader.compose(_UNQUOTED_HEX.sub(r'\1"\2"', reader.text()))
    colors = []
    lines: dict[str, int] = {}
    for name, (line, node) in reader.entries(root, f'coat: "{EXAMPLE}"').items():
        rgb = _rgb_of(node.value) if isinstance(node, yaml.ScalarNode) else None
        if rgb is None:
            raise reader.error(line, f"'{name}' has no color such as \"{EXAMPLE}\"")
        first = lines.setdefault(name_key(name), line)
        if first != line:
            raise reader.error(line, f"'{name}' is also on line {first + 1}; keep one")
        colors.append(NamedColor(name.strip(), rgb))
    if not colors:
        raise UsageError(f'{path}: names no colors; write lines such as coat: "{EXAMPLE}"')
    return colors


def named_colors(pairs: Sequence[str], path: str | None) -> tuple[NamedColor, ...]:
    """Return the colors of `--color` and `--colors`. Of two with one name, the later flag wins."""
    colors = [] if path is None else read_colors(path)
    colors += map(parse_color, pairs)
    return tuple({name_key(color.name): color for color in colors}.values())


def in_profile(colors: Iterable[NamedColor], profile: bytes | None) -> dict[str, Color]:
    """Return the colors by name, converted to a result's profile."""
    return {color.name: profiles.convert_color(color.rgb, None, profile) for color in colors}


def unused_notes(colors: Iterable[NamedColor], names: Iterable[str]) -> list[str]:
    """Return a note for each color whose name is not among those of the regions."""
    known = sorted({name_key(name) for name in names})
    notes = []
    for color in colors:
        key = name_key(color.name)
        if key not in known:
            advice = f"; {suggestion(key, known)}" if known else ""
            notes.append(f"no picture that was done has a region named '{color.name}'{advice}")
    return notes

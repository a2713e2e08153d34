"""Read tables of constant-hue colors, and sensor matrices."""

import csv
import io
import json
import math
import os
import re
import unicodedata

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.papers.sensors.evaluate import HueLines
from huecli.errors import FileError, UsageError
from huecli.files.origin import Origin
from huecli.files.text import read_text

Row = tuple[int, list[str]]  # its line number and its cells


def _axis_columns(cells: list[str]) -> list[list[int]]:
    """Return the columns headed X, Y and Z. Capitals win, since x and y may be chromaticities."""
    names = [re.sub(r"\s*[(\[].*", "", cell) for cell in cells]
    return [
        [n for n, name in enumerate(names) if name == axis]
        or [n for n, name in enumerate(names) if name == axis.lower()]
        for axis in "XYZ"
    ]


def _table(path: Origin) -> list[Row]:
    """Return the rows from the header on, split at the separator that reveals X, Y and Z."""
    text = read_text(path, 20)
    for separator in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error:
            continue
        rows = [row for row in rows if any(row[1]) and not row[1][0].startswith("# ")]
        for index, (_, cells) in enumerate(rows[:50]):
            if all(_axis_columns(cells)):
                return rows[index:]
    raise FileError(path, "no header row has the columns X, Y and Z; add one such as hue,X,Y,Z")


def _columns(path: Origin, line: int, header: list[str]) -> list[int]:
    """Return the positions of the hue, X, Y and Z."""
    axes = _axis_columns(header)
    others = [n for n, name in enumerate(header) if name and not any(n in axis for axis in axes)]
    hues = [n for n in others if header[n].lower() == "hue"]
    hues = hues or [n for n in others if "hue" in header[n].lower()] or others
    if len(hues) != 1:
        cause = "cannot tell which column names the hue; head one 'hue'"
        raise FileError(path, f"line {line}: {cause}")
    if any(len(axis) > 1 for axis in axes):
        raise FileError(path, f"line {line}: X, Y or Z heads two columns; keep one of each")
    return hues + [axis[0] for axis in axes]


def _number(path: Origin, line: int, cell: str) -> float:
    try:
        value = float(unicodedata.normalize("NFKC", cell).replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not -10 <= value <= 1000:
        raise FileError(path, f"line {line}: {cell!r:.40} is not a number on the scale of 0 to 100")
    return value


def read_hue_lines(path: Origin) -> tuple[HueLines, list[str]]:
    """Return the table's colors, scaled so that white has Y = 1, and notes to show."""
    (line, header), *rows = _table(path)
    columns = _columns(path, line, header)
    names: dict[str, str] = {}
    labels, xyz = [], []
    for line, cells in rows:
        if [cell.casefold() for cell in cells] == [cell.casefold() for cell in header]:
            continue  # two tables were joined
        if len(cells) <= max(columns) or any(cells[len(header) :]):
            counts = f"{len(cells)} cells under {len(header)} headings"
            is_long = len(cells) > len(header)
            advice = "with decimal commas use ';'" if is_long else "complete the row"
            raise FileError(path, f"line {line}: {counts}; {advice}")
        if not cells[columns[0]]:
            raise FileError(path, f"line {line}: the hue is not named; name it on every row")
        labels.append(" ".join(unicodedata.normalize("NFKC", cells[columns[0]]).casefold().split()))
        names.setdefault(labels[-1], cells[columns[0]])
        xyz.append([_number(path, line, cells[column]) for column in columns[1:]])
    if len(names) < 2 or len(names) == len(labels):
        raise FileError(path, "too few colors; give at least two hues, and several colors of a hue")
    numbers = {label: number for number, label in enumerate(names)}
    unit_scale = np.max(xyz) <= 2
    notes = [f"{path}: no value is above 2, so white is taken as Y = 1, not 100"] * bool(unit_scale)
    hue = np.array([numbers[label] for label in labels], np.int64)
    if "hue" not in (heading := header[columns[0]]).lower():
        notes.append(f"{path}: no column is headed 'hue', so '{heading}' is taken to name it")
    lone = (name for name, n in zip(names.values(), np.bincount(hue), strict=True) if n == 1)
    why = "has one color, which fits any line; misspelled?"
    notes += [f"{path}: the hue '{name}' {why}" for name in lone]
    return HueLines(np.array(xyz) / (1 if unit_scale else 100), hue, list(names.values())), notes


def read_matrix(word: str) -> Planes:
    """Return the matrix in a file (JSON or plain numbers) or in the word itself."""
    is_file = os.path.exists(word)
    text = read_text(Origin(word), 1) if is_file else word
    try:
        if text.lstrip().startswith("{"):
            text = str(json.loads(text)["matrix"])
        matrix = np.array(re.findall(r"[^\s,;/\[\]]+", text), float).reshape(3, 3)
        if np.isfinite(matrix).all():
            return matrix
    except (ValueError, KeyError, RecursionError):
        pass
    cause = "give nine numbers by rows, or the JSON that 'sensors optimize --json' prints"
    if is_file:
        raise FileError(word, f"holds no 3x3 matrix; {cause}")
    raise UsageError(f"--matrix {word}: neither a file nor a 3x3 matrix; {cause}")

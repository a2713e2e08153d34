"""What 0.4.0 and 0.5.0 added keeps working. Add to this file; change nothing that it holds.

`fourth_presets/` has the three preset files of 0.4.0, as users copied and stored them.
"""

import json
from pathlib import Path

import pytest

import huecli
from huecli.cli.main import program
from tests.release import test_first_release as first
from tests.support import gray_of

PRESETS = sorted(Path(__file__).with_name("fourth_presets").glob("*.yaml"))

# A flag that takes a value ends in "=".
FLAGS = {
    "model": "--json --quiet",
    "colorize": "--variant= --old-color= --levels",
    "colorize-film": "--variant= --old-color= --levels",
    "paint": "--variant= --old-color=",
    "specify": "--invert --levels",
}
# A command line, its companions' JSON fields, and its parameters.
RUNS = [
    ("colorize gray.png --variant 2 --set closer=false", "", "variant closer backbone guessed"),
    ("colorize color.png --old-color restore --levels", "", "old_color levels"),
    ("specify gray.png --invert --levels", "", "invert levels backbone"),
]


@pytest.mark.parametrize("name", FLAGS)
def test_commands_and_flags(name):
    options = [each for each in program.commands[name].params if each.param_type_name == "option"]
    today = {flag + "=" * (not o.is_flag): o for o in options for flag in o.opts + o.secondary_opts}
    assert not any(today[flag].required for flag in FLAGS[name].split())


@pytest.mark.parametrize(("line", "companions", "parameters"), RUNS)
def test_image_commands_and_their_json(cli, photo, line, companions, parameters):
    first.test_image_commands_and_their_json(cli, photo, line, companions, parameters)


@pytest.mark.parametrize("way", ["auto", "keep", "replace", "restore", "tints"])
def test_the_values_of_old_color(cli, photo, way):
    record = json.loads(cli(f"colorize color.png --old-color {way} --json -o out.png").out)
    assert (record["status"], record["parameters"]["old_color"]) == ("ok", way)


def test_the_keywords(photo):
    gray = gray_of(photo)
    assert huecli.colorize(gray, variant=1, old_color="replace", levels=True).shape == photo.shape
    assert (huecli.specify(gray, invert=True, levels=False)[..., 0] == 255 - gray).all()


@pytest.mark.parametrize("path", PRESETS, ids=lambda path: path.stem)
def test_stored_presets_open_whole(path):
    first.test_stored_presets_open_whole(path)

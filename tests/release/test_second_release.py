"""What commit 4abb574 added keeps working. Add to this file; change nothing that it holds.

`second_presets/` has that release's three preset files, as users copied and stored them.
"""

import inspect
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import huecli
from huecli.cli.main import program
from tests.clips import dialogue
from tests.release import test_first_release as first
from tests.support import PROGRAM, grid_hints, load, save

PRESETS = sorted(Path(__file__).with_name("second_presets").glob("*.yaml"))
COLORS, GRAYS = dialogue()

# A flag that takes a value ends in "=".
READING = "-o= --output= --max-pixels= --white-level= --json -q --quiet"
TUNING = "--preset= --set= --saturation= --projection= --seed= --depth="
PAIRED = "--pair= --white-level="
FLAGS = {
    "specify": f"--stretch {PAIRED}",
    "colorize-scribbles": PAIRED,
    "colorize-exemplar": PAIRED,
    "regularize": PAIRED,
    "compare": "--white-level=",
    "hue": "--white-level=",
    "shots": f"--cuts= --progress --no-progress {READING}",
    "colorize-film": "--key= --scribbles= --cuts= --fps= --skip-existing --jobs= --scheduler= "
    f"--progress --no-progress {TUNING} {READING}",
    "paint": "--scribbles= --source= --recolor --method= --lambda= --gamma= --iterations= --port= "
    f"--no-browser {TUNING} {READING}",
}
RECORD = "command input output status error notes parameters seconds first last"
FILM_KEYS = "projection saturation seed megapixels features interval depth"


@pytest.fixture
def film(cli):
    for number, gray in enumerate(GRAYS[:24]):
        save(f"gray/{number}.png", gray)
    save("key.png", COLORS[3])
    save("marks.png", grid_hints(COLORS[12]))


@pytest.mark.parametrize("name", FLAGS)
def test_commands_and_flags(name):
    options = [each for each in program.commands[name].params if each.param_type_name == "option"]
    for flag in FLAGS[name].split():
        [option] = (each for each in options if flag.rstrip("=") in each.opts + each.secondary_opts)
        assert option.is_flag != flag.endswith("="), flag
        assert not option.required or (name, option.name) == ("colorize-film", "output")


@pytest.mark.parametrize(
    ("line", "parameters"),
    [
        ("specify color.png --luminance gray.png --stretch --white-level 255", "stretch"),
        (f"{first.SCRIBBLES} --set features=plain --pair order", "features"),
        (f"{first.EXEMPLAR} --set features=network", "features matched"),
    ],
)
def test_new_parameters_of_image_commands(cli, photo, line, parameters):
    record = json.loads(cli(f"{line} --json -o out.png").out)
    assert (record["status"], load("out.png").shape) == ("ok", photo.shape)
    assert set(parameters.split()) <= record["parameters"].keys()


def test_the_table_and_the_json_of_shots(cli, film):
    head, *rows = map(str.split, cli("shots gray").out.splitlines())
    assert (head[:4], rows[1][:2]) == (["first", "last", "key", "stem"], ["8", "15"])
    shot = json.loads(cli("shots gray --cuts 0 --json -o keys").out)
    assert (shot["first"], shot["last"], shot["stem"]) == (0, 23, str(shot["key"]))
    assert np.array_equal(load(shot["output"]), GRAYS[shot["key"]])


@pytest.mark.parametrize("out", ["out", "out.mp4", "out.mov", "out.mkv"])
def test_the_json_of_colorize_film(cli, film, out):
    line = f"colorize-film gray --key 3=key.png --scribbles 12=marks.png --json -o {out} --preset"
    status, text, _ = cli(line, PRESETS[1], "--fps", "25", "--set", "interval=4")
    shots = list(map(json.loads, text.splitlines()))
    assert (status, [shot["status"] for shot in shots]) == (0, ["ok"] * 3)
    assert set(RECORD.split()) <= shots[0].keys()
    assert set(FILM_KEYS.split()) <= shots[0]["parameters"].keys()
    for field, shot in zip(("keys", "scribbles", "borrowed"), shots, strict=True):
        given = ("marks.png", 12) if field == "scribbles" else ("key.png", 3)
        assert [(each["path"], each["frame"]) for each in shot[field]] == [given]
    written = os.stat(out).st_mtime_ns
    again = map(json.loads, cli(f"{line} fast --skip-existing").out.splitlines())
    assert ({shot["status"] for shot in again}, os.stat(out).st_mtime_ns) == ({"skipped"}, written)


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("shots missing.mp4", 1),
        ("shots gray --cuts 99", 2),
        ("colorize-film gray --key missing.png -o out", 1),
        ("colorize-film gray --key key.png -o out.avi", 2),
    ],
)
def test_exit_statuses(cli, film, line, status):
    assert cli(line).status == status


@pytest.mark.parametrize("as_json", [False, True])
def test_paint_prints_its_address_first(cli, photo, as_json):
    words = [*PROGRAM, "paint", "gray.png", "--no-browser", "-q", *["--json"] * as_json]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        line = process.stdout.readline()
        process.kill()
    assert (json.loads(line)["address"] if as_json else line).startswith("http://127.0.0.1:")


def test_the_signatures():
    today = inspect.signature(huecli.colorize_film)
    defaults = {key: parameter.default for key, parameter in today.parameters.items()}
    assert list(today.bind(1, 2, 3).arguments) == ["frames", "keys", "scribbles"]
    assert {"keys": (), "scribbles": (), "cuts": None, **first.SHARED}.items() <= defaults.items()
    assert inspect.signature(huecli.specify).parameters["stretch"].default is False


def test_colorize_film_yields_raises_and_warns_as_it_did():
    steps = []
    options = {"preset": PRESETS[1], "depth": 16, "progress": lambda *step: steps.append(step)}
    frames = huecli.colorize_film(iter(GRAYS[4:12]), [COLORS[5]], cuts=[4], interval=2, **options)
    with pytest.warns(RuntimeWarning, match="stay gray"):
        result = np.stack(list(frames))
    assert (result.dtype, result.shape, steps[-1][1:]) == (np.uint16, COLORS[:8].shape, (8, 8))
    with pytest.raises(ValueError, match="interval"):
        huecli.colorize_film(GRAYS, {3: COLORS[3]}, interval=0)


@pytest.mark.parametrize("path", PRESETS, ids=lambda path: path.stem)
def test_stored_presets_open_whole(path):
    first.test_stored_presets_open_whole(path)

"""What commit 5512536 added keeps working. Add to this file; change nothing that it holds.

`third_presets/` has that release's three preset files, as users copied and stored them.
"""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest

import huecli
from huecli.cli.main import program
from tests.release import test_first_release as first
from tests.release import test_second_release as second
from tests.support import layer_of, load, save

PRESETS = sorted(Path(__file__).with_name("third_presets").glob("*.yaml"))
COLORS, GRAYS = second.COLORS[:12], second.GRAYS[:12]

# A flag that takes a value ends in "=".
FLAGS = {
    "colorize": f"--scribbles= --source= --retouch= --save-marks= {first.IMAGE} {second.PAIRED}",
    "colorize-scribbles": "--retouch=",
    "colorize-exemplar": "--retouch=",
    "shots": "--frames=",
    "colorize-film": "--source= --guess --frames= --keep-shots",
    "paint": "--guess --retouch=",
}
GUESS_KEYS = f"{first.COMMON} gain megapixels passes"
# A command line, its companions' JSON fields, and its parameters.
RUNS = [
    ("colorize gray.png", "", GUESS_KEYS),
    ("colorize gray.png --scribbles marks.png --save-marks m.png --seed 2", "scribbles", "seed"),
    ("colorize gray.png --source color.png --retouch marks.png", "source retouch", "matched"),
    ("colorize gray.png --set gain=additive --set megapixels=0.1 --set passes=2", "", "gain"),
    (f"{first.SCRIBBLES} --retouch marks.png --set gain=additive", "retouch", "gain"),
    (f"{first.EXEMPLAR} --retouch marks.png --set gain=multiplicative", "retouch", "gain"),
]


@pytest.fixture
def film(cli):
    """Two shots, a key for the first and a source for the second."""
    for number, gray in enumerate(GRAYS):
        save(f"gray/{number}.png", gray)
    save("key.png", COLORS[3])
    save("source.png", COLORS[10])


@pytest.mark.parametrize("name", FLAGS)
def test_commands_and_flags(name):
    options = [each for each in program.commands[name].params if each.param_type_name == "option"]
    today = {flag + "=" * (not o.is_flag): o for o in options for flag in o.opts + o.secondary_opts}
    assert {flag for flag in FLAGS[name].split() if today[flag].required} <= {"-o=", "--output="}


@pytest.mark.parametrize(("line", "companions", "parameters"), RUNS)
def test_image_commands_and_their_json(cli, photo, line, companions, parameters):
    first.test_image_commands_and_their_json(cli, photo, line, companions, parameters)


@pytest.mark.parametrize(
    ("words", "way", "sources"),
    [
        ("", "nothing", []),
        ("--guess", "guess", []),
        ("--source source.png", "source", ["source.png"]),
    ],
)
def test_the_json_of_colorize_film(cli, film, words, way, sources):
    line = f"colorize-film gray --key 3=key.png {words} --frames 7-8 --set quality=20 --json"
    line += " --cuts 8 --keep-shots --skip-existing -o out.mp4 --preset"
    for status in "ok", "skipped":
        keyed, other = map(json.loads, cli(line, PRESETS[1]).out.splitlines())
        assert (keyed["status"], keyed["colored_by"], keyed["first"]) == (status, "keys", 7)
        assert (other["colored_by"], other["source"], other["last"]) == (way, sources, 8)
    assert (other["parameters"]["quality"], Path(".out.mp4.shots").is_dir()) == (20, True)


@pytest.mark.parametrize("frames", ["6-", "6-11", "0.25-0:00.47", "0:00:00.25-"])
def test_the_forms_of_frames(cli, film, frames):
    shots = map(json.loads, cli(f"shots gray --frames {frames} --json").out.splitlines())
    assert [(shot["first"], shot["last"]) for shot in shots] == [(6, 7), (8, 11)]


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("colorize missing.png -o out.png", 1),
        ("colorize key.png --retouch key.png -o out.png", 1),
        ("colorize key.png --save-marks m.png -o out.png", 2),
        ("colorize-film gray --guess --frames 99- -o out", 2),
        ("paint key.png --recolor --guess", 2),
    ],
)
def test_exit_statuses(cli, film, line, status):
    assert cli(line).status == status


def test_the_signatures():
    def defaults(function):
        return {key: each.default for key, each in inspect.signature(function).parameters.items()}

    bound = inspect.signature(huecli.colorize).bind(1, 2, 3, progress=4, any_preset_key=5)
    assert list(bound.arguments) == ["gray", "scribbles", "source", "progress", "keys"]
    assert {"scribbles": None, "source": None, **first.SHARED}.items() <= defaults(
        huecli.colorize
    ).items()
    for function in huecli.colorize, huecli.colorize_scribbles, huecli.colorize_exemplar:
        assert defaults(function)["retouch"] is None
    assert {"source": None, "guess": False}.items() <= defaults(huecli.colorize_film).items()
    assert "colorize" in huecli.__all__


@pytest.mark.parametrize("path", PRESETS, ids=lambda path: path.stem)
def test_colorize_returns_keeps_and_raises_as_it_did(photo, tmp_path, path):
    gray, blue = load(tmp_path / "gray.png"), layer_of(photo.shape, (np.s_[:9, :9], (0, 0, 255)))
    result = huecli.colorize(gray, blue, [photo], retouch=blue, preset=path, depth=16, passes=2)
    assert (result.dtype, result.shape, result[4, 4].argmax()) == (np.uint16, photo.shape, 2)
    assert np.array_equal(huecli.colorize(photo, preset=path), photo)
    with pytest.raises(ValueError, match="megapixels"):
        huecli.colorize(gray, preset=path, megapixels=0)


@pytest.mark.parametrize("path", PRESETS, ids=lambda path: path.stem)
def test_stored_presets_open_whole(path):
    first.test_stored_presets_open_whole(path)

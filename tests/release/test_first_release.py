"""What commit 4d84ff6 released keeps working. Add to this file; change nothing that it holds.

`presets/` has that release's three preset files, as users copied and stored them.
"""

import inspect
import json
from pathlib import Path

import click
import numpy as np
import pytest
import yaml

import huecli
from huecli.cli.main import program
from huecli.files import presets
from tests.support import SAMPLES, load

PRESETS = sorted(Path(__file__).with_name("presets").glob("*.yaml"))
TABLE = SAMPLES / "oklab_hue_lines.csv"

# A flag that takes a value ends in "=".
BARS = "-q --quiet --progress --no-progress"
OUTPUT = "-o= --output= --max-pixels= --json"
BATCH = f"{OUTPUT} --recursive --skip-existing --jobs= --scheduler= {BARS}"
IMAGE = f"--preset= --set= --projection= --saturation= --seed= --depth= {BATCH}"
SOLVED = f"--method= --lambda= --gamma= --iterations= {IMAGE}"
SENSORS = "--white= --offset= --json --plot="
FLAGS = {
    "specify": f"--luminance= --equalize --match-histogram= --curve= {IMAGE}",
    "colorize-scribbles": f"--scribbles= --recolor --save-marks= {SOLVED}",
    "colorize-exemplar": f"--source= --scribbles= --save-marks= {SOLVED}",
    "regularize": f"--luminance= --mask= {SOLVED}",
    "presets": "",
    "compare": f"{OUTPUT} --max-luminance-error= --max-hue-error= --min-psnr=",
    "hue": f"--model= {BATCH}",
    "sensors evaluate": f"--matrix= {SENSORS}",
    "sensors optimize": f"--sets= {SENSORS} {BARS}",
}

RECORD = "command input output status error notes parameters iterations converged seconds"
COMMON = "projection saturation seed depth"
SOLVER = "regularizer lambda gamma sigma tau iterations tolerance"
SCRIBBLES = "colorize-scribbles gray.png --scribbles marks.png"
EXEMPLAR = "colorize-exemplar gray.png --source color.png"
# A command line, its companions' JSON fields, and its parameters.
RUNS = [
    ("specify color.png --luminance gray.png", "luminance", f"{COMMON} gain weights"),
    ("specify color.png --luminance 90 --projection clip --depth 16", "", "level equalize curve"),
    ("specify color.png --match-histogram gray.png --set specify.weights=mean", "histogram", ""),
    (f"{SCRIBBLES} --save-marks m.png", "scribbles", f"{COMMON} method megapixels refine recolor"),
    (f"{SCRIBBLES} --method tv --iterations 2 --lambda 9 --gamma 1", "scribbles", SOLVER),
    (f"{EXEMPLAR} --scribbles marks.png", "source scribbles", f"{COMMON} method megapixels passes"),
    (f"{EXEMPLAR} --method patchmatch --seed 4", "source", "passes patch"),
    (f"{EXEMPLAR} --preset paper --iterations 2", "source", f"{SOLVER} samples rho nonconvex"),
    ("regularize color.png --luminance gray.png --mask gray.png", "luminance mask", "noise"),
    ("regularize color.png --preset fast --set noise=3", "", f"{COMMON} method megapixels"),
    ("regularize color.png --luminance 90 --method tv --iterations 2", "", f"{SOLVER} level"),
    ("hue color.png --model log", "", "model depth"),
]  # fmt: skip

REQUIRED = inspect.Parameter.empty
SHARED = {"preset": "default", "depth": 8}
# The positional parameters with their defaults, and then the keyword ones.
SIGNATURES = {
    "specify": (
        {"image": REQUIRED, "luminance": None},
        {"equalize": False, "match_histogram": None, "curve": None, **SHARED},
    ),
    "colorize_scribbles": ({"gray": REQUIRED, "scribbles": REQUIRED}, {"recolor": False, **SHARED}),
    "colorize_exemplar": ({"gray": REQUIRED, "source": REQUIRED, "scribbles": None}, SHARED),
    "regularize": ({"image": REQUIRED, "luminance": None, "mask": None}, SHARED),
}


@pytest.mark.parametrize("name", FLAGS)
def test_commands_and_flags(name):
    command = program
    for word in name.split():
        command = command.commands[word]
    options = [each for each in command.params if isinstance(each, click.Option)]
    today = {flag + "=" * (not o.is_flag) for o in options for flag in o.opts + o.secondary_opts}
    assert set(FLAGS[name].split()) <= today
    required = {each.opts[-1] for each in options if each.required}
    assert required <= {"--output", "--scribbles", "--source"}


@pytest.mark.parametrize(("line", "companions", "parameters"), RUNS)
def test_image_commands_and_their_json(cli, photo, line, companions, parameters):
    status, out, _ = cli(f"{line} --json -o out.png")
    record = json.loads(out)
    assert (status, record["status"], record["command"]) == (0, "ok", line.split()[0])
    assert load("out.png").shape == photo.shape
    assert set(f"{RECORD} {companions}".split()) <= record.keys()
    assert set(parameters.split()) <= record["parameters"].keys()
    for role in companions.split():
        assert isinstance(record[role], list if role == "source" else str)


def test_the_json_of_compare(cli, photo):
    fields = "psnr max_luminance_error mean_luminance_error hue_error chroma_ratio"
    fields += " image reference identical passed"
    assert set(fields.split()) <= json.loads(cli("compare color.png gray.png --json").out).keys()


def test_the_json_of_sensors_and_a_stored_matrix(cli):
    found = cli("sensors optimize --sets 50000 --json", TABLE).out
    assert {"error", "matrix", "sets"} <= json.loads(found).keys()
    stored = {"error": 0.1, "matrix": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "sets": 50000}
    Path("matrix.json").write_text(json.dumps(stored))
    errors = json.loads(cli("sensors evaluate --matrix matrix.json --json", TABLE).out)["errors"]
    assert {"romm", "bt709", "lms", "sharp", "bradford", "custom"} <= errors.keys()


@pytest.mark.parametrize(
    ("line", "status", "outcome"),
    [
        ("specify color.png --equalize --skip-existing --json -o gray.png", 0, "skipped"),
        ("specify missing.png --equalize --json -o out.png", 1, "failed"),
        ("compare color.png gray.png --min-psnr 99", 1, None),
        ("specify color.png -o out.png", 2, None),
        ("regularize color.png --preset missing -o out.png", 2, None),
        ("presets paper", 0, None),
        ("--version", 0, None),
    ],
)
def test_exit_statuses(cli, photo, line, status, outcome):
    ending = cli(line)
    assert ending.status == status
    assert outcome is None or json.loads(ending.out)["status"] == outcome


def test_the_exit_status_of_an_interruption(cli, photo, monkeypatch):
    def interrupt(*given):
        raise KeyboardInterrupt

    monkeypatch.setattr(presets, "load", interrupt)
    assert cli("regularize color.png -o out.png").status == 130


@pytest.mark.parametrize("name", SIGNATURES)
def test_function_signatures(name):
    positional, keywords = SIGNATURES[name]
    today = inspect.signature(getattr(huecli, name))
    defaults = {key: parameter.default for key, parameter in today.parameters.items()}
    assert list(today.bind(*positional).arguments) == list(positional)
    assert (positional | keywords).items() <= defaults.items()
    assert today.bind(**positional, **keywords, any_preset_key=1).arguments["keys"]
    assert name == "specify" or "progress" in defaults


def test_functions_raise_and_warn_as_they_did(photo):
    with pytest.raises(ValueError, match="saturation"):
        huecli.specify(photo, 90, saturation=-1)
    steps = []
    with pytest.warns(RuntimeWarning, match="cap of 2 iterations"):
        result = huecli.regularize(
            photo, method="tv", lambda_=0.05, iterations=2, progress=lambda *s: steps.append(s)
        )
    assert (result.dtype, result.shape, steps[-1][1:]) == (np.uint8, photo.shape, (2, 2))


@pytest.mark.parametrize("path", PRESETS, ids=lambda path: path.stem)
def test_stored_presets_open_whole(path):
    loaded = presets.load(path)
    assert path.stem in presets.built_in()
    for command, keys in yaml.safe_load(path.read_text()).items():
        for key, value in keys.items():
            today = loaded[command][key]
            assert today == (value if isinstance(today, str) else float(value)), (command, key)

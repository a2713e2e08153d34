import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

from huecli.core.stills import specify
from tests.support import layer_of, load, save
from tests.systems import needs_posix


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("specify color.png -o out.png", "exactly one of --luminance"),
        ("specify color.png --equalize --curve 2 -o out.png", "exactly one of"),
        ("specify color.png --luminance 300 -o out.png", "0 to 255"),
        ("specify color.png --curve 0 -o out.png", "gamma from"),
        ("regularize color.png", "--output"),
        ("regularize color.png -o out.xyz", "out.xyz"),
        ("regularize color.png --depth 16 -o out.jpg", "use .png, .tif"),
        ("regularize color.png --preset papr -o out.png", "did you mean 'paper'"),
        ("regularize color.png --set gama=1 -o out.png", "did you mean 'gamma'"),
        ("regularize color.png --set gamma -o out.png", "KEY=VALUE"),
        ("regularize color.png --set tau=500 -o out.png", "unstable"),
        ("regularize color.png --saturation -1 -o out.png", "saturation must be"),
        ("regularize color.png --max-pixels many -o out.png", "400MP"),
        ("regularize color.png --json -o -", "cannot share"),
        ("regularize - --mask - -o out.png", "one input only"),
        ("regularize color.png gray.png -o out.png", "need a folder"),
        ("regularize color.png -o color.png", "would overwrite"),
        ("regularize color.png --mask gray.png -o ./gray.png", "would overwrite"),
        (
            "colorize-scribbles gray.png --scribbles marks.png --save-marks marks.png -o o.png",
            "overwrite",
        ),
        (
            "colorize-scribbles gray.png --scribbles marks.png --recolor --method tv -o o.png",
            "method auto",
        ),
        ("compare color.png gray.png -o gray.png", "would overwrite"),
        pytest.param(
            "compare color.png gray.png --json -o /dev/stdout", "one thing only", marks=needs_posix
        ),
        ("presets nothing", "no such preset"),
    ],
)
def test_wrong_usage_is_one_line_and_writes_nothing(cli, photo, line, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = cli(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("regularize absent.png", "absent.png: cannot be read: No such file"),
        ("regularize text.png", "text.png: not an image"),
        ("regularize cut.png", "cut.png: damaged or truncated"),
        ("regularize color.png --max-pixels 100", "color.png: 90x60 is over the limit"),
        ("regularize color.png --mask square.png", "square.png: its size, 50x50, has another"),
        ("specify color.png --luminance square.png", "square.png: its size, 50x50"),
        ("specify color.png --match-histogram empty.png", "empty.png: it is wholly transparent"),
        ("colorize-scribbles gray.png --scribbles empty.png", "empty.png: no marks found"),
        (
            "colorize-exemplar color.png --source color.png --source gray.png",
            "gray.png: the source has no color",
        ),
    ],
)
def test_bad_input_is_named_and_an_earlier_result_is_kept(cli, photo, line, message):
    Path("text.png").write_text("words")
    Path("cut.png").write_bytes(Path("color.png").read_bytes()[:2000])
    save("empty.png", layer_of(photo.shape))
    save("square.png", photo[:50, :50])
    Path("out.png").write_text("earlier")
    status, _, err = cli(f"{line} -o out.png")
    assert (status, err.count("\n"), Path("out.png").read_text()) == (1, 1, "earlier")
    assert message in err


def test_running_out_of_memory_is_one_line(cli, photo, monkeypatch):
    monkeypatch.setattr(specify, "luminance_of", lambda *_: np.empty(2**60, np.uint8))
    status, _, err = cli("specify color.png --equalize -o out.png")
    assert (status, err.count("\n"), "color.png: out of memory" in err) == (1, 1, True)


def test_json_and_the_iteration_cap(cli, photo):
    status, out, err = cli(
        "colorize-scribbles gray.png --scribbles marks.png --preset paper",
        "--iterations=4",
        "--json",
        "--output=out.png",
    )
    record = json.loads(out)
    expected = {"input": "gray.png", "scribbles": "marks.png", "output": "out.png", "status": "ok"}
    assert record.items() >= (expected | {"iterations": 4, "converged": False}).items()
    assert (status, record["parameters"]["lambda"], "refine" in record["parameters"]) == (
        0,
        1e5,
        False,
    )
    assert record["seconds"] > 0
    assert "cap of 4 iterations" in err


def test_bars_and_notes_obey_their_flags(cli, photo):
    line = "regularize color.png --method tv --iterations 4 -o out.png"
    assert "4/4" in cli(line, "--progress").err
    assert "4/4" not in cli(line).err
    assert cli(line, "-q") == (0, "", "")


def test_a_key_that_the_method_ignores_is_pointed_out(cli, photo):
    assert (
        "method auto does not use lambda" in cli("regularize color.png --lambda 3 -o out.png").err
    )


@pytest.mark.parametrize("name", ["copy.png", "copy.jpg"])
def test_saved_marks_give_the_same_result(cli, photo, name):
    copy = np.dstack([load("gray.png")] * 3)
    copy[10:15, 10:60], copy[45:50, 20:80] = (200, 60, 40), (40, 90, 200)
    save(name, copy)
    cli(f"colorize-scribbles gray.png --scribbles {name} --save-marks found.png -o first.png")
    cli("colorize-scribbles gray.png --scribbles found.png -o second.png")
    assert not load("found.png")[25:35].any()
    assert Path("first.png").read_bytes() == Path("second.png").read_bytes()


def test_a_printed_preset_can_be_used(cli, photo):
    assert [line.split()[0] for line in cli("presets").out.splitlines()] == [
        "default",
        "fast",
        "paper",
    ]
    Path("mine.yaml").write_text(text := cli("presets paper").out)
    assert "# 2015, Algorithm 3" in text
    assert (
        json.loads(cli("regularize color.png --preset mine.yaml --json -o o.png").out)[
            "parameters"
        ]["method"]
        == "tv"
    )


def test_hue_writes_a_map_or_angles(cli):
    save("in.png", np.uint8([[[0, 99, 0], [5, 5, 5]]]))
    assert cli("hue in.png -o map.png").status == cli("hue in.png -o map.npy").status == 0
    assert load("map.png").tolist() == [[[0, 255, 0], [128, 128, 128]]]
    assert np.load("map.npy")[0] == pytest.approx([120, np.nan], nan_ok=True)


def test_compare_measures_and_gates(cli):
    save("a.png", np.uint8([[[100, 0, 0], [50, 50, 50]]]))
    save("b.png", np.uint8([[[0, 100, 0], [50, 50, 50]]]))
    record = json.loads(cli("compare a.png b.png --json -o sheet.png").out)
    expected = {
        "psnr": 12.902,
        "max_luminance_error": 28.8,
        "mean_luminance_error": 14.4,
        "hue_error": 120,
    }
    assert {key: record[key] for key in expected} == pytest.approx(expected, abs=1e-3)
    assert record["chroma_ratio"] == pytest.approx(81.87 / 92.72, abs=1e-3)
    assert load("sheet.png").shape[1] > 900
    for flag, passing, failing in (
        ("min-psnr", 12, 13),
        ("max-hue-error", 120, 119),
        ("max-luminance-error", 29, 28),
    ):
        assert cli(f"compare a.png b.png --{flag} {passing}").status == 0
        status, _, err = cli(f"compare a.png b.png --{flag} {failing}")
        assert (status, flag in err) == (1, True)


def test_compare_of_identical_or_unlike_images(cli, photo):
    out = cli("compare gray.png gray.png --json --min-psnr 99").out
    record = json.loads(out, parse_constant=pytest.fail)
    assert (record["psnr"], record["identical"], record["passed"], record["chroma_ratio"]) == (
        None,
        True,
        True,
        1,
    )
    save("small.png", photo[:9])
    assert "is 90x9 but the reference is 90x60" in cli("compare small.png color.png").err


def test_compare_takes_a_white_level(cli, photo):
    save("twelve.png", np.rint(load("gray.png") * (4095 / 255)).astype(np.uint16))
    assert cli("compare twelve.png gray.png --max-luminance-error 0.1").status == 1
    assert (
        cli("compare twelve.png gray.png --max-luminance-error 0.1 --white-level 4095").status == 0
    )


@needs_posix
def test_file_names_stay_text(cli):
    name = os.fsdecode(b"a\x1b[31m\n\xe9.png")
    _, out, err = cli("regularize --json -o out.png", name)
    assert r"a\x1b[31m\n\xe9.png" in err
    assert json.loads(out)["input"].encode() == b"a\x1b[31m\n\\xe9.png"


def test_help_lists_the_main_options_first_and_the_papers_last(cli):
    groups = cli("colorize-scribbles --help").out.split("\n\n")[2:-1]
    flags = [re.findall(r"^  (?:-\w, )?(--[\w-]+)", group, re.M) for group in groups]
    assert flags[0] == ["--scribbles", "--output", "--preset"]
    assert {"--lambda", "--gamma", "--iterations"} <= set(flags[-1])

"""On Windows, huecli expands the paths that a shell would expand elsewhere."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from huecli.cli import wildcards
from tests.support import PROGRAM


@pytest.fixture(autouse=True)
def as_on_windows(cli, photo, monkeypatch):
    monkeypatch.setattr(wildcards, "SHELL_EXPANDS", False)


def inputs_of(cli, word):
    out = cli("specify --equalize --jobs 1 --json -o out/", word).out
    return [Path(json.loads(line)["input"]).as_posix() for line in out.splitlines()]


@pytest.mark.parametrize("name", ["out[1].png", "$TARGET.png", "%TARGET%.png"])
def test_an_output_is_written_under_its_own_name(name):
    Path("out1.png").write_text("precious")
    words = [*PROGRAM, "specify", "color.png", "--equalize", "-o", name]
    subprocess.run(words, check=True, env=os.environ | {"TARGET": "out1"})
    assert Path("out1.png").read_text() == "precious"
    assert Path(name).read_bytes().startswith(b"\x89PNG")


def test_a_pattern_stands_for_its_inputs_in_order(cli):
    assert inputs_of(cli, "*r*.png") == ["color.png", "gray.png", "marks.png"]
    assert inputs_of(cli, "[cg]*.png") == ["color.png", "gray.png"]


def test_a_name_that_exists_is_no_pattern(cli):
    for name in "scan[1].png", "scan1.png":
        shutil.copy("color.png", name)
    assert inputs_of(cli, "scan[1].png") == ["scan[1].png"]


def test_a_pattern_may_lie_in_a_folder_with_brackets(cli):
    for folder in "box [1950]", "box 1":
        os.mkdir(folder)
        shutil.copy("color.png", folder)
    assert inputs_of(cli, "box [1950]/*.png") == ["box [1950]/color.png"]


def test_a_pattern_without_a_match_is_named_in_the_error(cli):
    status, _, err = cli("specify *.tif --equalize -o out.png")
    assert status == 1
    assert "*.tif: cannot be read" in err


def test_a_repeatable_option_takes_every_match(cli):
    shutil.copy("color.png", "color2.png")
    out = cli("colorize-exemplar gray.png --source col*.png --preset fast --json -o out.png").out
    assert json.loads(out)["source"] == ["color.png", "color2.png"]


def test_a_single_input_takes_one_match_only(cli):
    assert json.loads(cli("compare c*.png gray.png --json").out)["image"] == "color.png"
    status, _, err = cli("compare *.png gray.png")
    assert status == 2
    assert "*.png matches 3 files" in err


def test_only_a_whole_tilde_is_the_home_folder(cli, tmp_path, monkeypatch):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path / "home"))
    assert cli("specify color.png --equalize -o ~/a.png").status == 0
    assert cli("specify ~/*.png --equalize -o ~b.png").status == 0
    assert Path("home/a.png").is_file()
    assert Path("~b.png").is_file()

"""The manual covers everything, and its examples run as printed."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import click
import pytest

from huecli.checks import CHECKS
from huecli.cli.main import program
from huecli.files.presets import load as load_preset
from tests.support import ROOT, SAMPLES, gray_of, grid_hints, load, save


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.S)


def commands_of(group, prefix=""):
    for name, command in group.commands.items():
        yield prefix + name, command
        if isinstance(command, click.Group):
            yield from commands_of(command, f"{name} ")


COMMANDS = dict(commands_of(program))


@pytest.fixture
def shell(cli, photo):
    """Run shell code in a folder with the files that the recipes expect."""
    save("photo.jpg", photo)
    for name in "a", "b", "c":
        save(f"scans/{name}.png", gray_of(photo))
        save(f"marks/{name}.png", grid_hints(photo))
    path = {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "MAKEFLAGS": "",
    }
    return lambda code: (
        subprocess.run(
            code, shell=True, env=os.environ | path, check=True, capture_output=True, text=True
        ).stdout
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_is_documented(name):
    manual = page("commands") + page("hue-tools") + page("paint")
    options = [p for p in COMMANDS[name].params if isinstance(p, click.Option)]
    flags = [flag for option in options for flag in option.opts + option.secondary_opts]
    assert name in manual
    assert [flag for flag in flags if not re.search(rf"`{flag}[` ]", manual)] == []


def test_every_preset_key_is_documented():
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", page("presets"), re.M))
    assert [key for key in ("method", *CHECKS) if f"`{key}`" not in first_cells] == []


def test_every_json_field_is_documented(cli, photo):
    record = json.loads(cli("regularize color.png --mask gray.png --json -o out.png").out)
    assert [field for field in record if f"`{field}`" not in page("commands")] == []


@pytest.mark.parametrize(
    "name",
    [
        *sorted(COMMANDS.keys() - {"paint", "model"}),  # paint serves until it is stopped
        pytest.param("model", marks=pytest.mark.backbone),
    ],
)
def test_the_example_in_the_help_runs(cli, name):
    os.symlink(SAMPLES, "sample_images")
    example = cli(f"{name} --help").out.partition("from the checkout:")[2].replace("\\\n", "")
    program_name, *words = shlex.split(example)
    assert (program_name, words[0], cli("", *words).status) == ("huecli", name.split()[0], 0)


def test_the_one_liner(shell):
    shell(blocks("recipes", "sh")[0])
    assert load("restored.png").mean() > load("photo.jpg").mean() + 10


def test_the_folder_script(shell):
    Path("scans/b.png").write_text("damaged")
    assert json.loads(shell(blocks("recipes", "sh")[1]))["input"] == "scans/b.png"
    assert sorted(os.listdir("color")) == ["a.png", "c.png"]


def test_the_makefile(shell):
    Path("Makefile").write_text(blocks("recipes", "make")[0])
    shell("make -j2")
    assert sorted(os.listdir("color")) == ["a.png", "b.png", "c.png"]
    assert "huecli" not in shell("make -s -n")


def test_shell_completion(shell):
    asked = (
        'COMP_WORDS="huecli regularize --proj" COMP_CWORD=2 _HUECLI_COMPLETE=bash_complete huecli'
    )
    assert "--projection" in shell(asked)


def test_the_python_and_preset_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(blocks("commands", "python")[0], names := {})
    assert names["brighter"].shape == (512, 512, 3)
    (tmp_path / "a.yaml").write_text(blocks("presets", "yaml")[0])
    assert load_preset(tmp_path / "a.yaml")["regularize"]["noise"] == 8


def test_the_film_example(monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(blocks("film", "python")[0], names := {})
    assert names["color"].shape == (240, 320, 3)


def test_links_lead_somewhere():
    for path in ROOT / "README.md", *ROOT.glob("docs/*.md"):
        for target in re.findall(r"\]\(([^)#:]+)[)#]", path.read_text()):
            assert (path.parent / target).exists(), f"{path.name}: {target}"

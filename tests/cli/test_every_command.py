"""One run of each command as a process of its own, which shows what differs between systems."""

import json
import os
import re
import shutil
import subprocess
import urllib.parse
import urllib.request
from pathlib import Path

import numpy as np
import pytest

from huecli.cli.main import program
from tests.support import PROGRAM, SAMPLES, chroma_of, gap, gray_of, load, save

FOLDER = "Oma's [1950] 写真"  # no quoting, pattern or Western code page takes this as it is
COLORING = [
    "colorize gray.png",
    "colorize-scribbles gray.png --scribbles marks.png",
    "colorize-exemplar gray.png --source color.png",
    "specify color.png --luminance gray.png",
    "regularize color.png",
]


@pytest.fixture(autouse=True)
def in_odd_folder(cli, photo, monkeypatch):
    os.mkdir(FOLDER)
    for name in "color.png", "gray.png", "marks.png":
        shutil.move(name, FOLDER)
    monkeypatch.chdir(FOLDER)


def run(line, *more):
    """Return what a command prints. It must succeed."""
    done = subprocess.run([*PROGRAM, *line.split(), *map(str, more)], capture_output=True)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout.decode()


def test_no_command_is_missing_here():
    source = Path(__file__).read_text(encoding="utf-8")
    assert [name for name in program.commands if not re.search(f'"{name}[ "]', source)] == []


@pytest.mark.parametrize("line", COLORING, ids=lambda line: line.split()[0])
def test_a_still_command_colors_and_keeps_the_luminance(line):
    output = os.path.abspath("out.png")
    record = json.loads(run(f"{line} --json -o", output))
    assert record["output"] == output
    assert gap(gray_of(load(output)), load("gray.png")) <= 1
    assert chroma_of(load(output)).mean() > 3


def test_select():
    run("select color.png --at 45,25 -o mask.png")
    mask = load("mask.png")
    assert mask.shape == load("gray.png").shape
    assert mask[25, 45] > 127 > mask.min()


def test_split():
    record = json.loads(run("split --json -o prints", SAMPLES / "album_page.jpg"))
    written = [Path(each["output"]) for each in record["prints"]]
    assert len(written) > 1
    assert sorted(written) == sorted(Path("prints").iterdir())


def test_hue():
    run("hue color.png -o out.png")
    assert load("out.png").shape[:2] == load("gray.png").shape


def test_compare():
    assert json.loads(run("compare color.png color.png --json -o sheet.png"))["identical"]
    assert load("sheet.png").ndim == 3


def test_presets():
    Path("mine.yaml").write_text(run("presets paper"), newline="")
    assert "method: candidates" in run("presets mine.yaml")


def test_sensors():
    table = SAMPLES / "oklab_hue_lines.csv"
    assert json.loads(run("sensors evaluate --json --plot a.png", table))["errors"]
    assert json.loads(run("sensors optimize --sets 1000 --json", table))["error"] > 0
    assert load("a.png").ndim == 3


@pytest.mark.backbone
def test_model():
    assert Path(json.loads(run("model --json"))["path"]).is_file()


def test_shots_and_colorize_film(photo):
    """Each result is the next one's film, so every kind of video is both written and read."""
    for number in range(4):
        save(f"frames/{number}.png", gray_of(photo[:, number : number + 80]))
    save("key.png", photo[:, :80])
    film = "frames"
    for result in "a.mp4", "a.mov", "a.mkv", "colored":
        run(f"colorize-film {film} --key 0=key.png -o {result}")
        film = result
    shot = json.loads(run("shots a.mkv --json -o keys"))
    assert (shot["first"], shot["last"]) == (0, 3)
    last = load(sorted(Path("colored").glob("*.png"))[3])
    assert np.abs(last - photo[:, 3:83].astype(float)).mean() < 6
    assert list(Path().glob(".*")) == []


def test_paint_serves_its_page_and_keeps_its_port(cli):
    words = [*PROGRAM, "paint", "gray.png", "--no-browser", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as server:
        try:
            address = json.loads(server.stdout.readline())["address"]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(address, timeout=60) as page:
                assert b"<title>huecli paint" in page.read()
            port = urllib.parse.urlsplit(address).port
            status, _, err = cli(f"paint gray.png --no-browser --port {port}")
        finally:
            server.kill()
    assert status == 1
    assert f"port {port}: cannot be used: another program is using it" in err

"""`--regions`, `--color` and `--colors` on the coloring commands."""

import json
import os
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

from huecli.files import color_tags, profiles
from huecli.files.layers.regions import write_regions
from tests.batch.test_workers import LOOPBACK
from tests.files import builders
from tests.files.layers.documents import GRAY, GREEN, PHOTOGRAPH, RED, REGIONS, shown
from tests.oracles import LUMA
from tests.support import PROGRAM, gap, hue_of, load, save

COVERED = (REGIONS[0].mask.whole() > 0) | (REGIONS[1].mask.whole() > 0)
SPOON = np.s_[35, 60]
CUP = np.s_[25, 38]


@pytest.fixture(autouse=True)
def files(cli, photo):
    write_regions("r.ora", REGIONS, PHOTOGRAPH)
    for name in "a", "b", "c":
        save(f"album/{name}.png", GRAY)
    write_regions("album/a_regions.ora", REGIONS, PHOTOGRAPH)
    write_regions("album/b_regions.ora", [replace(REGIONS[1], name="CUP")], PHOTOGRAPH)


def has_hue(pixel, color):
    return abs(hue_of(pixel) - hue_of(color)) < 3


@pytest.mark.parametrize(
    "line",
    [
        "colorize gray.png",
        "colorize gray.png --scribbles marks.png --saturation 1.3",
        "colorize-scribbles gray.png --scribbles marks.png",
        "colorize-exemplar gray.png --source color.png",
    ],
)
def test_regions_color_their_masks_and_nothing_else(cli, line):
    cli(f"{line} -o plain.png")
    assert cli(f"{line} --regions r.ora -o out.png").status == 0
    result = load("out.png")
    assert (result == load("plain.png"))[~COVERED].all()
    assert has_hue(result[SPOON], RED)
    assert gap(result @ LUMA, GRAY) <= 0.5


def test_regions_stand_in_for_scribbles(cli):
    ending = cli("colorize-scribbles gray.png --regions r.ora --json -o out.png")
    record = json.loads(ending.out)
    assert (load("out.png") == shown(REGIONS)).all()
    assert (record["regions"], record["parameters"]["backbone"]) == ("r.ora", None)
    assert record["region_names"] == ["cup", "Löffel 匙", "table"]
    neither = cli("colorize-scribbles gray.png -o out.png")
    assert neither.status == 2
    assert "'--scribbles' (or '--regions')" in neither.err


def test_a_folder_pairs_regions_and_does_without_missing_ones(cli):
    save("album/a_mask.png", GRAY)
    ending = cli("colorize album --regions album --json -o out")
    records = [json.loads(line) for line in ending.out.splitlines()]
    assert [record["regions"] and Path(record["regions"]).name for record in records] == [
        "a_regions.ora",
        "b_regions.ora",
        None,
    ]
    assert "3 done, 0 skipped, 0 failed; 1 had no regions" in ending.err
    assert has_hue(load("out/b.png")[SPOON], RED)


def test_regions_and_named_colors_reach_a_cluster(cli):
    line = "colorize-scribbles album/a.png album/b.png --regions album --color cup=#3c9646"
    cli(f"{line} --format ora -o here")
    with LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as local:
        assert cli(f"{line} --format ora -o there --scheduler", local.scheduler_address).status == 0
    for name in "a.ora", "b.ora":
        assert Path("there", name).read_bytes() == Path("here", name).read_bytes()


def test_layers_go_through_pipes():
    line = [*PROGRAM, "colorize-scribbles", "gray.png", "--regions", "-", "--format", "psd"]
    regions = Path("r.ora").read_bytes()
    done = subprocess.run([*line, "-o", "-"], input=regions, capture_output=True, check=True)
    assert (builders.read(done.stdout).pixels == shown(REGIONS)).all()


def test_files_of_regions_are_no_inputs(cli):
    ending = cli("specify album --curve 1 -o out")
    assert sorted(os.listdir("out")) == ["a.png", "b.png", "c.png"]
    assert "note" not in ending.err


def test_a_bad_file_of_regions_overwrites_nothing(cli):
    Path("out.png").write_bytes(b"earlier")
    save("small.png", GRAY[:50])
    ending = cli("colorize-scribbles small.png --regions r.ora -o out.png")
    assert ending.status == 1
    assert "r.ora: its layers are for a picture of 90x60" in ending.err
    assert Path("out.png").read_bytes() == b"earlier"


def test_a_file_without_visible_regions_gets_a_note(cli):
    write_regions("r.ora", REGIONS[2:], PHOTOGRAPH)
    ending = cli("colorize-scribbles gray.png --regions r.ora -o out.png")
    assert (ending.status, ending.err) == (0, "huecli: note: r.ora: it has no visible region\n")


def test_a_named_color_reaches_every_picture_and_a_stray_name_gets_a_note(cli):
    line = "colorize-scribbles album/a.png album/b.png --regions album -o out"
    ending = cli(f"{line} --color Cup=#3c9646 --color tabel=#000000")
    assert has_hue(load("out/a.png")[CUP], GREEN)
    assert has_hue(load("out/a.png")[SPOON], RED)
    assert has_hue(load("out/b.png")[SPOON], GREEN)
    assert ending.err.count("note") == 1
    assert "has a region named 'tabel'; did you mean 'table'?" in ending.err


@pytest.mark.parametrize(
    "text",
    ['cup: "#3c9646"', "CUP: #3C9646  # green\r\n", "{cup: #3c9646, hat: navy}", "cup: 3c9646"],
)
def test_colors_from_a_file(cli, text):
    Path("c.yaml").write_bytes(text.encode())
    ending = cli("colorize-scribbles gray.png --regions r.ora --colors c.yaml --json -o out.png")
    assert "#3c9646" in json.loads(ending.out)["parameters"]["colors"].values()
    assert has_hue(load("out.png")[CUP], GREEN)


def test_a_flag_wins_over_the_file(cli):
    Path("c.yaml").write_text("cup: red")
    cli("colorize-scribbles gray.png --regions r.ora --color CUP=#3c9646 --colors c.yaml -o o.png")
    assert has_hue(load("o.png")[CUP], GREEN)


@pytest.mark.parametrize(
    ("flags", "text", "cause"),
    [
        ("--color cup", "", "--color cup: write NAME=#RRGGBB"),
        ("--color cup=#12345", "", "write NAME=#RRGGBB"),
        ("--colors c.yaml", "cup: red\nhat:", "c.yaml, line 2: 'hat' has no color"),
        ("--colors c.yaml", "cup: red\nCup: blue", "line 2: 'Cup' is also on line 1"),
        ("--colors c.yaml", "- red", "expected lines such as"),
        ("--colors c.yaml", "", "c.yaml: names no colors"),
        ("--colors none.yaml", "", "none.yaml: cannot be read"),
    ],
)
def test_bad_colors_are_wrong_usage(cli, flags, text, cause):
    Path("c.yaml").write_text(text)
    ending = cli(f"colorize gray.png --regions r.ora {flags} -o out.png")
    assert ending.status == 2
    assert cause in ending.err


def test_regions_and_named_colors_are_converted_to_the_results_profile(cli, photo):
    wide = color_tags.adobe_rgb()
    save("wide.png", photo, icc_profile=wide)
    cli("colorize-scribbles wide.png --recolor --regions r.ora --color cup=#3c9646 -o out.png")
    assert has_hue(load("out.png")[CUP], profiles.convert_color(GREEN, None, wide))
    assert not has_hue(load("out.png")[CUP], GREEN)

"""Folders as people keep them: which files are inputs, and what goes with each."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from huecli.batch.job import JobOptions
from huecli.batch.plan import plan
from huecli.commands import roles
from huecli.commands.colorize import ColorizeScribbles
from huecli.commands.hue import Hue
from huecli.errors import UsageError
from huecli.settings import SCRIBBLES
from tests.support import encoded, grid_hints, load, save, settings_of
from tests.systems import native, needs_symlinks

FLAT = np.full((6, 9), 99, np.uint8)
CONTENTS = {
    ".psd": b"8BPS\0\x01" + bytes(40),
    ".jp2": encoded(FLAT, "JPEG2000"),
    ".tga": encoded(FLAT, "TGA"),
    ".nef": encoded(FLAT, "TIFF"),
    ".exr": b"v/1\x01" + bytes(40),
    ".jxl": b"damaged",
    ".pcx": encoded(FLAT, "PCX"),
    ".txt": b"words",
}

pytestmark = pytest.mark.usefixtures("cli")


def make(folder, names):
    for name in names.split():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(CONTENTS.get(path.suffix.lower(), encoded(FLAT)))


def planned(words, output="out", recursive=False, by_order=False, **folders):
    """Return each input's name with its companion's or its problem, and the notes."""
    notes, options = [], JobOptions(Hue(model="hsi"), 10**8, "")
    if "scribbles" in folders:
        options = replace(options, command=ColorizeScribbles(settings=settings_of(SCRIBBLES)))
    companions = {getattr(roles, role.upper()): [folder] for role, folder in folders.items()}
    jobs = plan(options, words.split(), output, companions, None, recursive, by_order, notes.append)
    return {
        Path(job.input.path).name: job.problem
        or " ".join(Path(given[0].path).name for given in job.companions.values())
        for job in jobs
    }, notes


def test_backups_and_a_raw_beside_its_jpeg_go_unmentioned():
    make("in", "a.JPG a.JPG_original a.NEF b.png b.png~ b.png.bak b.png.~1~ c_original notes.txt")
    assert planned("in") == ({"a.JPG": "", "b.png": "", "c_original": ""}, [])


@pytest.mark.parametrize("name", ["b.nef", "a.exr", "b.jxl", "a.psd", "A.jp2", "b.PCX"])
def test_any_other_picture_that_is_passed_over_is_named(cli, name):
    make("in", f"a.png {name}")
    status, _, err = cli("specify in --curve 1 -o out")
    assert (status, os.listdir("out"), err.count("\n")) == (0, ["a.png"], 1)
    assert err.startswith(native(f"huecli: note: in/{name}: passed over"))
    assert cli("specify in --curve 1 -q -o out") == (0, "", "")


@needs_symlinks
def test_a_linked_folder_is_named(cli):
    make("in", "a.png")
    make("elsewhere", "b.png")
    Path("in/more").symlink_to("../elsewhere")
    status, _, err = cli("specify in --recursive --curve 1 -o out")
    assert (status, [path.name for path in Path("out").iterdir()]) == (0, ["a.png"])
    assert "in/more: passed over, as it is a link" in err


def test_a_folder_of_unreadable_pictures_says_why(cli):
    make("in", "a.nef")
    status, _, err = cli("specify in --curve 1 -o out")
    assert (status, "develop it" in err, "has no images" in err) == (1, True, True)


def test_recent_formats_are_taken_but_never_make_a_clash():
    make("in", "a.psd a.png b.jp2 c.jp2 c.tga")
    make("lum", "a.jp2 b.psd b.tif c.png")
    pairs, notes = planned("in", luminance="lum")
    assert pairs == {"a.png": "a.jp2", "b.jp2": "b.tif", "c.jp2": "c.png"}
    passed_over = [Path(note.split(":")[0]).as_posix() for note in notes]
    assert passed_over == ["lum/b.psd", "in/a.psd", "in/c.tga"]


@pytest.mark.parametrize("words", ["in", "in/a.jpg in/b.jpg", "in/a.jpg in/a_marks.png in/b.jpg"])
@pytest.mark.parametrize("by_order", [False, True])
def test_layers_among_the_scans_are_companions_and_no_inputs(words, by_order):
    make("in", "a.jpg a_marks.png a_mask.png b.jpg B_Marks.PNG b_mask.tif")
    marks = {"a.jpg": "a_marks.png", "b.jpg": "B_Marks.PNG"}
    assert planned(words, by_order=by_order, scribbles="./in/") == (marks, [])
    assert planned("in", by_order=by_order, mask="in")[0]["b.jpg"] == "b_mask.tif"


def test_a_layer_wins_over_a_namesake_in_another_folder():
    make("in", "a.png b.png")
    make("album", "a.jpg a_marks.png b.png")
    pairs, [note] = planned("in", scribbles="album")
    assert (pairs, note.split(":")[0]) == (
        {"a.png": "a_marks.png", "b.png": "b.png"},
        native("album/a.jpg"),
    )


def test_a_picture_may_be_named_like_a_layer():
    make("in", "gas.jpg gas_marks.png gas_mask.jpg gas_mask_marks.png lost_marks.png")
    pairs, [note] = planned("in", scribbles="in")
    assert pairs == {"gas.jpg": "gas_marks.png", "gas_mask.jpg": "gas_mask_marks.png"}
    assert note.startswith(native("in/lost_marks.png"))
    assert len(planned("in")[0]) == 5


@needs_symlinks
def test_no_file_is_paired_with_itself():
    make("in", "a.jpg a.png b.jpg")
    os.symlink("in", "alias")
    pairs, _ = planned("in/a.jpg in/b.jpg", scribbles="alias")
    assert pairs["a.jpg"] == "a.png"
    assert "no image named b.* or b_marks.* but the input itself" in pairs["b.jpg"]


def test_an_album_can_hold_its_results_and_be_run_again(cli, photo):
    save("album/1931/a.png", load("gray.png"))
    save("album/1931/a_marks.png", grid_hints(photo))
    line = "colorize-scribbles album --scribbles album --recursive --skip-existing -o album/color"
    assert [json.loads(cli(line, "--json").out)["status"] for _ in "12"] == ["ok", "skipped"]


@pytest.mark.parametrize("words", ["in", "in/10.png in/2.png in/9.png"])
def test_pairing_by_order_is_natural(words):
    make("in", "2.png 9.png 10.png")
    make("lum", "f.png f3.png F20.png")
    pairs = {"2.png": "f.png", "9.png": "f3.png", "10.png": "F20.png"}
    assert planned(words, by_order=True, luminance="lum") == (pairs, [])
    make("lum", "g.png")
    with pytest.raises(UsageError, match="has 4 for 3"):
        planned(words, by_order=True, luminance="lum")


def test_shifted_numbers_get_a_note_before_any_work(cli):
    for number in range(3):
        save(f"in/{number}.png", FLAT)
        save(f"lum/{number + 1}.png", FLAT + number)
    first = cli("specify in --luminance lum -o wrong").err.splitlines()[0]
    assert all(words in first for words in ("note", "1-3", "0-2", "--pair order"))
    assert cli("specify in --luminance lum --pair order -o out").status == 0
    assert [load(f"out/{number}.png").max() for number in range(3)] == [99, 100, 101]


@pytest.mark.parametrize("names", ["1.png 2.png", "0.png 1.png 2.png 3.png 4.png"])
def test_a_missing_or_spare_number_is_no_shift(names):
    make("in", "1.png 2.png 3.png")
    make("lum", names)
    assert planned("in", luminance="lum")[1] == []

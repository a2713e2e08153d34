"""Regions are kept after each action, and no other file is lost to them."""

import os
import zipfile
from pathlib import Path

import numpy as np
import pytest

from tests.paint.strokes import COAT, HAT
from tests.support import load, save, scaled

FILE = "gray_regions.ora"


def found(tab):
    return [(each["name"], each["color"], each["hidden"]) for each in tab.about["regions"]["found"]]


def save_as_an_editor(path):
    """Keep the layers, and drop the record that only huecli knows."""
    with zipfile.ZipFile(path) as archive:
        kept = {name: archive.read(name) for name in archive.namelist() if "huecli" not in name}
        assert len(kept) < len(archive.namelist())
    with zipfile.ZipFile(path, "w") as archive:
        for name, contents in kept.items():
            archive.writestr(name, contents)
    return Path(path).read_bytes()


def test_regions_survive_a_kill_with_the_same_pixels(paint, photo):
    server = paint("gray.png --preset fast")
    tab = server.open()
    clicked = HAT | {"edits": [{"kind": "click", "points": [[45, 25]]}], "feather": 2}
    regions = [clicked, COAT, HAT | {"hidden": True}]
    assert tab.put_regions(*regions).json()["isCoarse"]
    tab.ask("POST", "/regions/refinement", regions=regions).json()
    assert not tab.put_regions(*regions).json()["isCoarse"]
    before = tab.color(regions=regions)
    server.process.kill()
    tab = paint("gray.png --preset fast").open()
    assert found(tab) == [(each["name"], each["color"], "hidden" in each) for each in regions]
    assert np.array_equal(tab.color(regions=tab.about["regions"]["found"]), before)
    tab.ask("POST", "/result").json()
    assert np.array_equal(load("gray_color.png"), before)


def test_outside_a_region_no_pixel_changes(paint, photo):
    tab = paint("color.png --recolor").open()
    changed = (tab.color(regions=[HAT]) != photo).any(axis=2)
    assert changed[15, 70]
    assert not changed[np.hypot(*(np.indices((60, 90)) - [[[14.5]], [[69.5]]])) > 7].any()


def test_a_late_request_does_not_undo_a_newer_one(paint, photo):
    tab = paint("gray.png --preset fast").open()
    tab.put_regions(COAT, HAT, revision=2)
    tab.put_regions(COAT, revision=1)
    assert len(found(tab.server.open())) == 2


def test_a_click_outside_the_picture_is_named(paint, photo):
    tab = paint("gray.png --preset fast").open()
    answer = tab.put_regions(COAT | {"edits": [{"kind": "click", "points": [[90, 5]]}]})
    assert (answer.status, os.path.exists(FILE)) == (400, False)
    assert b"90,5 is outside the picture" in answer.body


@pytest.mark.parametrize("fault", ["damaged", "another size"])
def test_a_file_that_cannot_serve_is_named_and_kept(paint, cli, photo, fault):
    paint("gray.png --preset fast").open().put_regions(COAT)
    if fault == "damaged":
        Path(FILE).write_bytes(Path(FILE).read_bytes()[:300])
    else:
        save("gray.png", scaled(load("gray.png"), 45, 30))
    before = Path(FILE).read_bytes()
    ending = cli("paint gray.png --no-browser")
    assert (ending.status, ending.out, Path(FILE).read_bytes()) == (1, "", before)
    assert FILE in ending.err
    assert ("90x60" in ending.err) == (fault == "another size")


def test_an_editors_file_is_read_and_the_work_goes_on_beside_it(paint, photo):
    server = paint("gray.png --preset fast")
    server.open().put_regions(COAT)
    edited = save_as_an_editor(FILE)
    tab = server.open()
    assert [name for name, *_ in found(tab)] == ["coat"]
    assert "gray_regions_regions.ora will hold" in tab.about["notes"][-1]
    assert f"--regions {FILE} " in tab.ask("POST", "/command").json()["command"]
    tab.put_regions(*tab.about["regions"]["found"], HAT)
    assert "--regions gray_regions_regions.ora " in tab.ask("POST", "/command").json()["command"]
    assert [name for name, *_ in found(server.open())] == ["coat", "hat"]
    assert Path(FILE).read_bytes() == edited


def test_another_tabs_work_is_replaced_only_on_request_and_an_editors_never(paint, photo):
    server = paint("gray.png --preset fast")
    first, second = server.open(), server.open()
    first.put_regions(COAT)
    assert [second.ask("GET", "/regions").status, second.put_regions(HAT).status] == [409, 409]
    assert second.put_regions(HAT, replace=True).json()["file"] == FILE
    edited = save_as_an_editor(FILE)
    assert second.put_regions(COAT).status == 409
    assert second.put_regions(COAT, replace=True).json()["file"] == "gray_regions_regions.ora"
    assert Path(FILE).read_bytes() == edited

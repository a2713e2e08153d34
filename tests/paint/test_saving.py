"""Each picture keeps its options, and "saved" is said only of a result that is up to date."""

import os
from pathlib import Path

import numpy as np
import pytest

from tests.paint.strokes import COAT, RED
from tests.support import gray_of, load, save


@pytest.fixture
def album(photo, tmp_path):
    for name in "a", "b":
        save(tmp_path / "album" / f"{name}.png", gray_of(photo))


def states(server):
    return server.ask("GET", "results").json()["states"]


def test_each_picture_keeps_its_options_over_a_restart(paint, album):
    paint("album --guess --saturation 1.2").open(0).ask(
        "PUT", "/options", variant=3, saturation=0.5
    )

    def options(line):
        server = paint(line)
        kept = [server.open(index).about["options"] for index in (0, 1)]
        return [(each["variant"], each["saturation"]) for each in kept]

    assert options("album --guess --saturation 1.2") == [(3, 0.5), (0, 1.2)]
    assert options("album --guess") == [(3, 0.5), (0, 1)]
    assert options("album --guess --saturation 0.9") == [(3, 0.9), (0, 0.9)]


@pytest.mark.parametrize("text", ["{", '{"mine": 1}', '{"format": "huecli paint 1", "options": 3}'])
def test_another_file_of_the_records_name_is_left_alone(paint, photo, text):
    Path("gray_paint.json").write_text(text)
    tab = paint("gray.png --preset fast").open()
    assert "gray_paint.json: left as it is" in tab.about["notes"][0]
    assert b"move it away" in tab.ask("PUT", "/options", saturation=0.5).body
    assert "--saturation 0.5" in tab.ask("POST", "/command").json()["command"]
    assert Path("gray_paint.json").read_text() == text


def test_a_result_is_outdated_by_whatever_it_is_made_of(paint, album):
    server = paint("album --preset fast")
    tab = server.open()
    tab.put(RED)
    assert states(server) == ["unsaved", "unsaved"]
    tab.ask("POST", "/result").json()
    assert states(server) == states(paint("album --preset fast")) == ["saved", "unsaved"]
    assert states(paint("album --preset fast --depth 16"))[0] == "outdated"
    for change, undo in (
        (tab.put, lambda: tab.put(RED)),
        (lambda: tab.put_regions(COAT), lambda: os.remove("album/a_regions.ora")),
        (
            lambda: tab.ask("PUT", "/options", saturation=2),
            lambda: tab.ask("PUT", "/options", saturation=1),
        ),
    ):
        change()
        assert states(server)[0] == "outdated"
        undo()
        assert states(server)[0] == "saved"
    os.utime("album/a.png", (0, 0))
    assert states(server)[0] == "outdated"
    os.remove("album/color/a.png")
    assert states(server)[0] == "unsaved"


def test_a_later_run_replaces_its_own_result_but_not_one_that_was_edited(paint, photo):
    tab = paint("gray.png --preset fast").open()
    tab.put(RED)
    tab.ask("POST", "/result").json()
    tab = paint("gray.png --preset fast").open()
    assert tab.ask("POST", "/result").status == 200
    save("gray_color.png", photo)
    assert (states(tab.server), tab.ask("POST", "/result").status) == (["unsaved"], 409)


def test_levels_change_the_picture_that_the_page_shows_and_the_result(paint, photo):
    save("flat.png", gray_of(photo) // 3 + 90)
    tab = paint("flat.png --levels").open()
    assert "--levels" in tab.ask("POST", "/command").json()["command"]
    Path("shown.png").write_bytes(tab.server.ask("GET", "pictures/0/original").body)
    assert np.ptp(load("shown.png")) > 220
    assert np.ptp(gray_of(tab.color())) > 220
    assert np.ptp(gray_of(tab.color(levels=False))) < 90

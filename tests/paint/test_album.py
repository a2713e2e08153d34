"""Stepping through a folder and saving it, in real Chromium."""

import os
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.paint.page import click, draw, marked, settle
from tests.support import load, needs_program, sample, save, scaled

pytestmark = needs_program("chromium")


def step(page, button, name):
    click(page, button)
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    settle(page)


def test_history_and_options_stay_with_their_picture_and_save_all_writes_each(paint, visit, boxes):
    for name in "abc":
        save(f"album/{name}.png", boxes)
    page = visit(paint("album --preset fast"))
    draw(page, "#c03020", (45, 5))
    click(page, "Mask")
    draw(page, None, (68, 30))
    page.get_by_label("Saturation").fill("0.5")
    step(page, "Next picture", "b.png")
    expect(page.get_by_label("Saturation")).to_have_value("1")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    draw(page, None, (68, 30))
    step(page, "Previous picture", "a.png")
    expect(page.get_by_label("Saturation")).to_have_value("0.5")

    click(page, "Save all")
    expect(page.get_by_text("2 pictures written. 1 picture with no marks")).to_be_visible()
    assert sorted(os.listdir("album/color")) == ["a.png", "b.png"]
    expect(page.locator("#state")).to_have_text("Saved")
    click(page, "Undo")
    expect(page.locator("#state")).to_have_text("Changed since saving")
    expect(page.locator("#region-list li")).to_have_count(0)
    click(page, "Undo")
    assert marked(page, "album/a_marks.png") == {}
    click(page, "1 of 3, 1 saved")
    states = page.locator("#album span")
    expect(states).to_have_text(["Changed since saving", "Saved", "No result yet"])


def test_a_save_during_a_save_is_done_after_it(paint, visit, boxes):
    page, held = visit(paint("gray.png --preset fast")), []

    def hold(route):
        held.append((route, route.fetch()))
        page.evaluate("window.holding = true")

    page.route("**/result", hold, times=1)
    draw(page, "#c03020", (68, 30))
    click(page, "Save")
    page.wait_for_function("() => window.holding")
    draw(page, "#2040c0", (68, 30))
    click(page, "Save")
    expect(page.get_by_text(re.compile("^Saved"))).to_have_count(0)
    held[0][0].fulfill(response=held[0][1])
    expect(page.get_by_text("Saved gray_color.png")).to_be_visible()
    assert np.argmax(load("gray_color.png")[30, 68]) == 2
    page.get_by_label("Saturation").fill("0.5")
    assert page.get_by_text(re.compile("^Saved")).count() == 0


@pytest.mark.backbone
@pytest.mark.segmenter
def test_a_named_thing_is_proposed_in_the_next_picture_and_shares_its_color(paint, visit):
    gray = scaled(sample("astronaut_gray"), 200, 200)
    save("album/a.png", gray)
    save("album/b.png", gray[:, ::-1])
    page = visit(paint("album"))
    click(page, "Fill")
    draw(page, "#4060c0", (50, 130), width=200)
    page.keyboard.press("F2")
    page.keyboard.type("suit\n")
    expect(page.locator("#kept")).to_have_text("Regions saved")
    step(page, "Next picture", "b.png")
    click(page, "Accept suit")
    click(page, "Recolor suit")
    click(page, "Cloth: red")
    click(page, "Save all")
    expect(page.get_by_text("2 pictures written.")).to_be_visible()
    for result in load("album/color/a.png"), load("album/color/b.png")[:, ::-1]:
        assert result[130, 50, 0] > result[130, 50, 2] + 40
        assert np.ptp(result[20, 140]) == 0

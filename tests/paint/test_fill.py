"""Fill, the likely colors, the variants and the Retouch brush, in real Chromium."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.paint.page import click, draw, marked, on_screen, seen, settle
from tests.support import chroma_of, gap, hue_of, load, needs_program, sample, save

pytestmark = needs_program("chromium")

LEFT, RIGHT = (22, 30), (68, 30)


@pytest.fixture
def boxes(tmp_path):
    """A dark and a light thing on a ground between them."""
    gray = np.full((60, 90), 120, np.uint8)
    gray[12:48, 8:38], gray[12:48, 52:82] = 50, 180
    save(tmp_path / "gray.png", gray)


def fill(page, color, place):
    page.locator("input[type=color]").fill(color)
    with page.expect_response(lambda response: response.request.method == "PUT"):
        page.mouse.click(*on_screen(page, *place))
    settle(page)


def test_hovering_shows_the_thing_that_a_click_colors_and_the_command_repeats(
    paint, visit, cli, boxes
):
    page = visit(paint("gray.png --guess"))
    before = {place: seen(page, *place) for place in ((45, 5), (78, 44))}
    click(page, "Fill")
    page.mouse.move(*on_screen(page, *RIGHT))
    expect(page.locator("#thing")).to_be_visible()
    assert seen(page, 45, 5).sum() < 0.7 * before[45, 5].sum()
    assert gap(seen(page, 78, 44), before[78, 44]) < 3
    assert not Path("gray_marks.png").exists()
    fill(page, "#60a0f0", RIGHT)
    assert RIGHT in marked(page)
    click(page, "Brush")
    expect(page.locator("#thing")).to_be_hidden()
    assert 200 < hue_of(seen(page, 78, 44)) < 225
    assert gap(seen(page, 45, 5), before[45, 5]) < 2
    click(page, "Save")
    expect(page.get_by_text("Saved gray_color.png")).to_be_visible()
    saved = Path("gray_color.png").read_bytes()
    assert cli("", *shlex.split(page.locator("#command").inner_text())[1:]).status == 0
    assert Path("gray_color.png").read_bytes() == saved


def test_filling_a_thing_again_repaints_its_mark(paint, visit, boxes):
    page = visit(paint("gray.png --guess"))
    click(page, "Fill")
    fill(page, "#60a0f0", RIGHT)
    first = marked(page)
    fill(page, "#f0a060", (60, 20))
    assert marked(page) == dict.fromkeys(first, "#f0a060")
    click(page, "Undo")
    assert marked(page) == first


def test_without_a_guess_fill_leaves_a_stroke_across_the_thing(paint, visit, boxes):
    page = visit(paint("gray.png"))
    page.keyboard.press("f")
    fill(page, "#602020", LEFT)
    x, y = np.array([*marked(page)]).T
    assert np.hypot(np.ptp(x), np.ptp(y)) > 20
    assert (load("gray.png")[y, x] == 50).all()


@pytest.mark.backbone
def test_the_swatches_offer_likely_colors_for_the_thing_last_touched(paint, visit, tmp_path):
    save(tmp_path / "gray.png", sample("astronaut_gray")[:240, 110:350])
    page = visit(paint("gray.png --guess"))
    likely = page.get_by_role("button", name="Likely")
    expect(likely).to_have_count(0)
    draw(page, "#4060c0", (95, 80), (135, 80), width=240)
    expect(likely.nth(2)).to_be_visible()
    likely.first.click()
    color = [*bytes.fromhex(page.locator("#hex").input_value()[1:])]
    assert 5 < hue_of(color) < 40
    for name in "white", "gray":
        click(page, f"Hair: {name}")
        assert np.ptp([*bytes.fromhex(page.locator("#hex").input_value()[1:])]) < 8


def test_one_control_steps_through_the_variants(paint, visit, photo):
    page = visit(paint("gray.png --guess --variant 2"))
    command, variant = page.locator("#command"), page.get_by_role("spinbutton", name="Variant")
    expect(variant).to_have_value("2")
    with page.expect_request("**/color") as sent:
        page.keyboard.press("v")
    assert sent.value.post_data_json["variant"] == 3
    expect(command).to_have_text("huecli colorize gray.png --variant 3 -o gray_color.png")
    variant.press("ArrowDown")
    expect(command).to_contain_text("--variant 2")
    page.get_by_role("switch").uncheck()
    expect(variant).to_be_hidden()
    expect(command).not_to_have_text(re.compile("variant"))


def test_retouch_has_its_own_size_and_weakens_in_the_shade(paint, visit, cli, boxes):
    page = visit(paint("gray.png --guess --saturation 0"))
    size = page.get_by_label("Size")
    size.fill("4")
    click(page, "Retouch")
    size.fill("20")
    page.get_by_label("Opacity").fill("100")
    draw(page, "#a08070", LEFT, RIGHT)
    click(page, "Brush")
    expect(size).to_have_value("4")
    settle(page)
    assert cli("colorize gray.png --saturation 0 --retouch gray_retouch.png -o out.png").status == 0
    dark, light = (load("out.png")[y, x] for x, y in (LEFT, RIGHT))
    assert chroma_of(light) == pytest.approx(chroma_of(np.array([0xA0, 0x80, 0x70])), abs=1.5)
    assert 0.45 < chroma_of(dark) / chroma_of(light) < 0.65
    assert max(gap(seen(page, *LEFT), dark), gap(seen(page, *RIGHT), light)) < 4

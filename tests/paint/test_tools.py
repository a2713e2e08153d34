"""The guess, Repaint, Retouch, the ring, the swatches and the keyboard, in real Chromium."""

import os
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.paint.page import click, draw, marked, on_screen, seen, settle
from tests.support import (
    chroma_of,
    gap,
    gray_of,
    hue_of,
    layer_of,
    load,
    needs_program,
    rounded,
    save,
)

pytestmark = needs_program("chromium")


def test_the_switch_and_the_saturation_survive_a_reload(paint, visit, photo):
    page = visit(paint("gray.png --guess"))
    command, switch = page.locator("#command"), page.get_by_role("switch")
    expect(command).to_have_text("huecli colorize gray.png -o gray_color.png")
    switch.uncheck()
    page.get_by_label("Saturation").fill("0.5")
    page.reload()
    settle(page)
    expect(switch).not_to_be_checked()
    expect(command).to_have_text(re.compile(r"huecli colorize-scribbles .* --saturation 0\.5 "))
    assert np.ptp(seen(page, 45, 30)) == 0


def test_repaint_one_mark_or_all_and_undo(paint, visit, photo):
    spots = np.s_[10:14, 10:14], np.s_[10:14, 60:64], np.s_[40:44, 60:64]
    save("gray_marks.png", layer_of(photo.shape, *((spot, (192, 48, 32)) for spot in spots)))
    page = visit(paint("gray.png --preset fast"))
    swatches = page.get_by_role("button", name="In use")

    def colors():
        found = marked(page)
        return [found[place] for place in ((10, 10), (60, 10), (60, 40))]

    click(page, "Repaint")
    draw(page, "#2040c0", (30, 30))
    expect(page.get_by_text("There is no mark here")).to_be_visible()
    draw(page, None, (11, 11))
    assert colors() == ["#2040c0", "#c03020", "#c03020"]
    expect(swatches).to_have_count(2)
    click(page, "In use: #2040c0")
    page.keyboard.down("Shift")
    draw(page, None, (61, 41))
    page.keyboard.up("Shift")
    assert colors() == ["#2040c0"] * 3
    expect(swatches).to_have_count(1)
    page.wait_for_function(
        "([x, y]) => marks.getContext('2d').getImageData(x, y, 1, 1).data[2] === 192",
        arg=np.subtract(
            on_screen(page, 61, 11), [*page.locator("main").bounding_box().values()][:2]
        ).tolist(),
    )
    click(page, "Undo")
    assert colors() == ["#2040c0", "#c03020", "#c03020"]


def test_retouching_is_shown_erased_undone_and_saved_without_a_solve(paint, visit, cli, photo):
    page = visit(paint("gray.png --scribbles marks.png --preset fast --saturation 0.8 -o out.png"))
    marks, solves = Path("marks.png").read_bytes(), []
    page.on("request", lambda sent: sent.url.endswith("/color") and solves.append(sent))
    click(page, "Hide marks")
    click(page, "Retouch")
    page.get_by_label("Size").fill("20")
    page.get_by_label("Opacity").fill("60")
    draw(page, "#2040c0", (20, 30), (60, 30))
    settle(page)
    whole = load("gray_retouch.png")
    assert (hue_of(whole[30, 40, :3]), whole[30, 40, 3]) == (pytest.approx(229, abs=1), 153)
    click(page, "Eraser")
    draw(page, None, (60, 30))
    settle(page)
    assert load("gray_retouch.png")[30, [40, 60], 3].tolist() == [153, 0]
    click(page, "Undo")
    click(page, "Save")
    expect(page.get_by_text("Saved out.png")).to_be_visible()
    assert np.array_equal(load("gray_retouch.png"), whole)
    assert (solves, Path("marks.png").read_bytes()) == ([], marks)

    os.rename("out.png", "saved.png")
    assert cli("", *shlex.split(page.locator("#command").inner_text())[1:]).status == 0
    assert Path("out.png").read_bytes() == Path("saved.png").read_bytes()
    places = (40, 30), (60, 36), (30, 24)
    drawn = [seen(page, *place) for place in places]
    page.reload()
    settle(page)
    click(page, "Hide marks")
    for shown in drawn, [seen(page, *place) for place in places]:
        assert gap(shown, [load("out.png")[y, x] for x, y in places]) <= 8

    click(page, "Hide marks")
    click(page, "Eraser")
    draw(page, None, (25, 25))
    assert (25, 25) not in marked(page, "marks.png")
    assert load("gray_retouch.png")[25, 25, 3] == 0


def test_the_ring_has_the_color_that_the_place_will_take(paint, visit):
    save("gray.png", np.tile(np.repeat(np.uint8([40, 200]), 45), (60, 1)))
    page = visit(paint("gray.png --preset fast"))
    page.get_by_label("Size").fill("8")
    draw(page, "#701010", (10, 10), (80, 10))
    settle(page)
    for x in 20, 70:
        page.mouse.move(*on_screen(page, x, 30))
        ring = page.locator("#ring.colored").evaluate("(ring) => ring.style.borderColor")
        assert gap(re.findall(r"\d+", ring), seen(page, x, 20)) <= 2


def test_a_reference_is_opened_only_to_pick_from(paint, visit, photo):
    page, posted = visit(paint("gray.png --preset fast")), []
    page.on("request", lambda sent: posted.append(sent.post_data or ""))
    Path("notes.txt").write_text("no picture")
    page.get_by_label("Reference file").set_input_files("notes.txt")
    expect(page.get_by_role("alert")).to_contain_text("notes.txt: the browser cannot show it")
    with page.expect_file_chooser() as chooser:
        click(page, "Open a reference…")
    chooser.value.set_files("color.png")
    reference = page.get_by_label("Reference color.png")
    scale = reference.bounding_box()["width"] / 90
    reference.click(position={"x": 20.5 * scale, "y": 40.5 * scale})
    expect(page.get_by_label("Hex code")).to_have_value(f"#{bytes(photo[40, 20]).hex()}")
    click(page, "Close reference")
    expect(reference).to_have_count(0)
    assert not any("color.png" in body for body in posted)
    click(page, "Places")
    click(page, "Wood: oak")
    expect(page.get_by_label("Hex code")).to_have_value("#a87e50")


def test_a_keyboard_alone_paints(paint, visit, photo):
    page = visit(paint("gray.png --preset fast"))
    page.keyboard.press("Tab")
    expect(page.get_by_label("Photograph")).to_be_focused()
    expect(page.locator("#ring")).to_be_visible()
    expect(page.get_by_text("Arrows move the brush")).to_be_visible()
    for key in "[", "[", "Shift+ArrowUp", "Enter":
        page.keyboard.press(key)
    [(x, y), *_] = dot = marked(page)
    assert len(dot) <= 4
    assert gap((x, y), (45, 29)) <= 1
    page.keyboard.down("Enter")
    for _ in range(5):
        page.keyboard.press("Shift+ArrowRight")
    page.keyboard.up("Enter")
    assert marked(page).keys() == {(left + step, top) for left, top in dot for step in range(6)}

    draw(page, None, (10, 10))
    before = page.get_by_label("Photograph").bounding_box()["x"]
    page.keyboard.press("ArrowLeft")
    assert page.get_by_label("Photograph").bounding_box()["x"] > before


def test_the_guess_of_a_color_picture_offers_keep(paint, visit, photo):
    page = visit(paint("color.png --guess"))
    expect(page.get_by_text("it already has color, which is kept")).to_be_visible()
    click(page, "Keep")
    page.get_by_role("switch").uncheck()
    expect(page.get_by_role("button", name="Keep", exact=True)).to_be_hidden()
    expect(page.get_by_role("button", name="Brush", pressed=True)).to_be_visible()


def test_one_control_steps_through_the_variants_and_refuses_others(paint, visit, photo):
    page = visit(paint("gray.png --guess --variant 2"))
    command, variant = page.locator("#command"), page.get_by_role("spinbutton", name="Variant")
    expect(variant).to_have_value("2")
    with page.expect_request("**/color") as sent:
        page.keyboard.press("v")
    assert sent.value.post_data_json["variant"] == 3
    expect(command).to_have_text("huecli colorize gray.png --variant 3 -o gray_color.png")
    variant.press("ArrowDown")
    for wrong in "-1", "1.5":
        variant.fill(wrong)
        expect(variant).to_have_attribute("aria-invalid", "true")
        variant.press("Enter")
        expect(variant).to_have_value("2")
    expect(page.get_by_text("A variant is a whole number")).to_be_visible()
    expect(command).to_contain_text("--variant 2")
    page.get_by_role("switch").uncheck()
    expect(variant).to_be_hidden()
    expect(command).not_to_have_text(re.compile("variant"))


def test_retouch_has_its_own_size_and_weakens_in_the_shade(paint, visit, cli, boxes):
    page = visit(paint("gray.png --guess --saturation 0"))
    left, right = (22, 30), (68, 30)
    click(page, "Eraser")
    draw(page, None, left, right)
    expect(page.get_by_text("paint with Neutral, or Fill")).to_be_visible()
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    size = page.get_by_label("Size")
    size.fill("4")
    click(page, "Retouch")
    size.fill("20")
    page.get_by_label("Opacity").fill("100")
    draw(page, "#a08070", left, right)
    click(page, "Brush")
    expect(size).to_have_value("4")
    settle(page)
    assert cli("colorize gray.png --saturation 0 --retouch gray_retouch.png -o out.png").status == 0
    dark, light = (load("out.png")[y, x] for x, y in (left, right))
    assert chroma_of(light) == pytest.approx(chroma_of(np.array([0xA0, 0x80, 0x70])), abs=1.5)
    assert 0.45 < chroma_of(dark) / chroma_of(light) < 0.65
    assert max(gap(seen(page, *left), dark), gap(seen(page, *right), light)) < 4


def test_a_faded_print_is_offered_levels_and_a_gray_spot(paint, visit, photo):
    save("flat.png", rounded(photo * [0.3, 0.25, 0.2] + [150, 100, 100]))
    page = visit(paint("flat.png --old-color restore"))
    y, x = np.unravel_index(gray_of(photo).argmin(), (60, 90))
    before = gray_of(seen(page, x, y)[None, None])
    click(page, "Use levels")
    expect(page.locator("#command")).to_contain_text("--levels")
    expect(page.get_by_label("Levels")).to_be_checked()
    expect(page.locator("#original")).to_have_attribute("src", re.compile("levels%22%3Atrue"))
    settle(page)
    assert gap(gray_of(seen(page, x, y)[None, None]), before) > 10

    tinted = seen(page, 80, 5)
    click(page, "Gray spot")
    draw(page, None, (80, 5))
    expect(page.locator("#command")).to_contain_text("--neutral 80,5")
    click(page, "Pan")
    settle(page)
    assert chroma_of(seen(page, 80, 5)) < 0.7 * chroma_of(tinted)
    click(page, "Undo")
    expect(page.get_by_text("No gray spot")).to_be_visible()

"""The page, in real Chromium."""

import os
import shlex
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.paint.page import click, draw, marked, on_screen, seen, settle
from tests.support import gap, gray_of, layer_of, load, needs_program, save

pytestmark = needs_program("chromium")


def test_draw_undo_zoom_reload_and_save_as_the_command_does(paint, visit, cli, photo):
    page = visit(paint("gray.png -o out.png"))
    assert page.locator("button, input").evaluate_all(
        "(all) => all.every((each) => each.ariaLabel || each.textContent || each.labels.length)"
    )
    page.get_by_label("Size").fill("1")
    draw(page, "#c03020", (10, 10), (12, 10))
    red = dict.fromkeys([(10, 10), (11, 10), (12, 10)], "#c03020")
    draw(page, "#2040c0", (70, 40))
    page.keyboard.press("Control+z")
    assert marked(page) == red
    click(page, "Redo")
    page.mouse.move(*on_screen(page, 45, 30))
    page.mouse.wheel(0, -400)
    page.mouse.down(button="right")
    page.mouse.move(500, 300)
    page.mouse.up(button="right")
    click(page, "Neutral")
    draw(page, None, (47, 33))
    assert marked(page) == red | {(70, 40): "#2040c0", (47, 33): "#777777"}

    page.reload()
    settle(page)
    click(page, "Eyedropper")
    draw(page, None, (70, 40))
    expect(page.get_by_label("Hex code")).to_have_value("#2040c0")
    page.keyboard.press("e")
    draw(page, None, (47, 33))
    assert marked(page) == red | {(70, 40): "#2040c0"}
    page.get_by_label("Saturation").fill("1.2")
    click(page, "Save")
    expect(page.get_by_text("Saved out.png")).to_be_visible()
    os.rename("out.png", "saved.png")
    assert cli("", *shlex.split(page.locator("#command").inner_text())[1:]).status == 0
    assert Path("out.png").read_bytes() == Path("saved.png").read_bytes()

    click(page, "Hide marks")
    assert gap(seen(page, 70, 40), load("out.png")[40, 70]) <= 8
    page.keyboard.down("o")
    assert gap(seen(page, 70, 40), load("gray.png")[40, 70]) <= 1


def test_pen_and_touch_on_a_turned_picture_and_a_dense_display(paint, visit, photo):
    exif = Image.Exif()
    exif[274] = 6
    save("turned.jpg", gray_of(photo), exif=exif)
    page = visit(paint("turned.jpg --preset fast"), device_scale_factor=1.5, has_touch=True)
    page.get_by_label("Size").fill("1")
    devices = page.context.new_cdp_session(page)

    def touch(kind, *places):
        points = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(places)]
        devices.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    before = page.locator("#fit").inner_text()
    touch("Start", (500, 300))
    touch("Start", (500, 300), (600, 300))
    touch("Move", (480, 300), (620, 310))
    touch("End")
    expect(page.locator("#fit")).not_to_have_text(before)
    touch("Start", on_screen(page, 20, 50, 60))
    touch("Move", on_screen(page, 21, 50, 60))
    touch("End")
    x, y = on_screen(page, 40, 30, 60)
    for kind in "mousePressed", "mouseReleased":
        pen = {"type": kind, "x": x, "y": y, "button": "left", "pointerType": "pen"}
        devices.send("Input.dispatchMouseEvent", pen)
    assert marked(page, "turned_marks.png").keys() == {(20, 50), (21, 50), (40, 30)}
    assert load("turned_marks.png").shape == (90, 60, 4)


def test_a_late_result_does_not_outlast_a_newer_one(paint, visit, photo):
    page, held = visit(paint("gray.png --preset fast")), []

    def hold(route):
        held.append((route, route.fetch()))
        page.evaluate("window.holding = true")

    page.route("**/color", hold, times=1)
    draw(page, "#ff0000", (10, 10))
    page.wait_for_function("() => window.holding")
    click(page, "Undo")
    held[0][0].fulfill(response=held[0][1])
    settle(page)
    assert np.ptp(seen(page, 60, 30)) == 0


def test_conflicts_failures_and_a_stopped_server_are_shown(paint, visit, photo):
    server = paint("gray.png --scribbles kept/marks.png --preset fast --set gain=additive")
    page, path = visit(server), "kept/marks.png"
    page.get_by_label("Size").fill("1")
    Path("kept").write_text("in the way")
    draw(page, "#c03020", (10, 30))
    expect(page.get_by_role("alert")).to_contain_text("kept/marks.png: cannot be written")
    os.remove("kept")
    expect(page.locator("#kept")).to_have_text("Marks saved")
    assert marked(page, path) == {(10, 30): "#c03020"}

    save(path, layer_of(photo.shape, ((5, 5), (1, 2, 3))))
    draw(page, None, (20, 30))
    assert marked(page, path) == {(5, 5): "#010203"}
    click(page, "Load the file's")
    click(page, "Redo")
    assert marked(page, path) == {(5, 5): "#010203", (20, 30): "#c03020"}
    save(path, layer_of(photo.shape, ((6, 6), (1, 2, 3))))
    click(page, "Replace with mine")
    expect(page.get_by_role("button", name="Replace with mine")).to_be_hidden()
    assert marked(page, path) == {(5, 5): "#010203", (20, 30): "#c03020"}

    server.process.kill()
    expect(page.get_by_role("alert")).to_contain_text("The server has stopped")
    draw(page, None, (30, 30), (40, 30))
    with page.expect_download() as download:
        click(page, "Download marks")
    assert load(download.value.path())[30, 35].tolist() == [192, 48, 32, 255]
    click(page, "Retouch")
    page.get_by_label("Size").fill("10")
    draw(page, None, (60, 20))
    with page.expect_download() as download:
        click(page, "Download retouching")
    assert gap(load(download.value.path())[20, 60], (192, 48, 32, 128)) <= 2


def test_a_folder_with_a_reference_and_a_name_like_markup(paint, visit, photo):
    name = "<img src=x onerror=alert(1)>"
    for stem in "1", name:
        save(f"keys/{stem}.png", gray_of(photo))
    page = visit(paint("keys --source color.png --preset fast"))
    reference = page.get_by_label("Reference color.png")
    scale = reference.bounding_box()["width"] / 90
    reference.click(position={"x": 20.5 * scale, "y": 40.5 * scale})
    picked = f"#{bytes(photo[40, 20]).hex()}"
    expect(page.get_by_label("Hex code")).to_have_value(picked)
    for key in "p", "PageDown":
        page.keyboard.press(key)
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{name}.png")
    settle(page)
    expect(page.get_by_label("Photograph")).to_be_focused()
    draw(page, None, (10, 10))
    assert marked(page, f"keys/{name}_marks.png")[10, 10] == picked
    expect(page.locator("#command")).to_contain_text(f"--scribbles 'keys/{name}_marks.png'")
    assert (page.locator("img").count(), os.path.exists("keys/1_marks.png")) == (1, False)

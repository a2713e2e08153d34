"""Fill, Mask, the list of regions and the swatches, in real Chromium."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.paint.page import click, draw, marked, on_screen, seen, settle
from tests.support import hue_of, load, needs_program, sample, save

pytestmark = needs_program("chromium")

LEFT, RIGHT, GROUND = (22, 30), (68, 30), (45, 5)
BLUE, RED = "#60a0f0", "#f07060"


def color_at(page, place):
    """Return "blue", "red" or "gray"."""
    settle(page)
    page.mouse.move(0, 0)
    pixel = seen(page, *place)
    return "gray" if np.ptp(pixel) < 6 else "blue" if 190 < hue_of(pixel) < 240 else "red"


def with_key(page, key, *places):
    page.keyboard.down(key)
    draw(page, None, *places)
    page.keyboard.up(key)


def listed(page):
    return page.locator("#region-list .name")


def has_line(page, canvas):
    """Tell whether a canvas shows a thin white line, and is mostly clear."""
    expect(page.locator(canvas)).to_be_visible()
    pixels = page.locator(canvas).evaluate("""(canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return [data.filter((value, at) => at % 4 === 0 && value === 255).length, data.length / 4];
    }""")
    return 0.002 < pixels[0] / pixels[1] < 0.05


def test_clicks_and_a_box_make_a_region_that_the_command_repeats(paint, visit, cli, boxes):
    page = visit(paint("gray.png"))
    click(page, "Fill")
    page.mouse.move(*on_screen(page, *RIGHT))
    assert has_line(page, "#thing")
    assert not list(Path().glob("gray_*"))
    draw(page, BLUE, RIGHT)
    assert has_line(page, "#outline")
    assert [color_at(page, place) for place in (LEFT, (76, 42), GROUND)] == ["gray", "blue", "gray"]
    with_key(page, "Shift", LEFT)
    assert color_at(page, (14, 18)) == "blue"
    with_key(page, "Alt", RIGHT)
    assert [color_at(page, place) for place in (LEFT, RIGHT)] == ["blue", "gray"]
    draw(page, RED, (50, 10), (84, 50))
    assert [color_at(page, place) for place in (LEFT, RIGHT, GROUND)] == ["blue", "red", "gray"]
    expect(listed(page)).to_have_text(["Region 2", "Region 1"])

    click(page, "Save")
    expect(page.get_by_text("Saved gray_color.png")).to_be_visible()
    saved = Path("gray_color.png").read_bytes()
    assert cli("", *shlex.split(page.locator("#command").inner_text())[1:]).status == 0
    assert Path("gray_color.png").read_bytes() == saved


def test_undo_at_once_takes_back_the_fill_and_a_double_click_is_one_step(paint, visit, boxes):
    page, held = visit(paint("gray.png --preset fast")), []
    page.mouse.dblclick(*on_screen(page, *GROUND))
    stroke = marked(page)
    page.route("**/{color,regions}", lambda route: held.append(route))
    page.keyboard.press("f")
    page.mouse.dblclick(*on_screen(page, *RIGHT))
    expect(listed(page)).to_have_count(1)
    page.keyboard.press("Control+z")
    expect(listed(page)).to_have_count(0)
    page.unroute("**/{color,regions}")
    assert marked(page) == stroke
    click(page, "Undo")
    assert marked(page) == {}
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()


def test_each_action_on_the_list_and_the_mask_is_one_undo(paint, visit, boxes):
    page = visit(paint("gray.png --preset fast"))
    page.keyboard.press("m")
    page.get_by_label("Size").fill("14")
    draw(page, BLUE, (55, 30), (80, 30))
    with_key(page, "Alt", (80, 30))
    assert [color_at(page, place) for place in (RIGHT, (80, 30))] == ["blue", "gray"]
    page.keyboard.press("Escape")
    draw(page, RED, RIGHT)
    page.keyboard.press("F2")
    page.keyboard.type("brass bell\n")
    expect(listed(page)).to_have_text(["brass bell", "Region 1"])
    assert color_at(page, RIGHT) == "red"
    click(page, "Move region down")
    assert color_at(page, RIGHT) == "blue"
    click(page, "Hide Region 1")
    assert [color_at(page, place) for place in (RIGHT, (68, 39))] == ["red", "gray"]
    click(page, "Recolor brass bell")
    click(page, "Eyes: blue")
    page.get_by_label("Feather").fill("10")
    assert [color_at(page, place) for place in (RIGHT, (68, 39))] == ["blue", "blue"]
    click(page, "Delete region")
    assert color_at(page, RIGHT) == "gray"

    for place, color in (RIGHT, "blue"), ((68, 39), "gray"), (RIGHT, "red"), (RIGHT, "blue"):
        click(page, "Undo")
        assert color_at(page, place) == color
    click(page, "Repaint")
    draw(page, RED, (58, 30))
    assert color_at(page, RIGHT) == "red"
    page.reload()
    expect(listed(page)).to_have_text(["Region 1", "brass bell"])


def test_a_color_that_is_chosen_after_a_first_click_goes_to_its_region(paint, visit, boxes):
    page = visit(paint("gray.png --preset fast"))
    click(page, "Fill")
    draw(page, None, RIGHT)
    expect(page.get_by_text("Color of Region 1")).to_be_visible()
    click(page, "Things")
    click(page, "Metal: brass")
    settle(page)
    assert 35 < hue_of(seen(page, 75, 40)) < 50
    click(page, "Done")
    click(page, "Paint: blue")
    assert color_at(page, (75, 40)) == "red"


@pytest.mark.backbone
def test_likely_colors_appear_and_move_no_control(paint, visit, tmp_path):
    save(tmp_path / "gray.png", sample("astronaut_gray")[:240, 110:350])
    page = visit(paint("gray.png --guess"))
    likely = page.get_by_role("button", name="Likely")
    controls = [
        page.get_by_role("button", name=name) for name in ("Cloth: wine", "Open a reference")
    ]
    before = [control.bounding_box() for control in controls]
    expect(likely).to_have_count(0)
    draw(page, "#4060c0", (95, 80), (135, 80), width=240)
    expect(likely.nth(2)).to_be_visible()
    expect(page.get_by_role("button", name="In use")).to_have_count(1)
    assert [control.bounding_box() for control in controls] == before
    likely.first.click()
    assert 5 < hue_of([*bytes.fromhex(page.locator("#hex").input_value()[1:])]) < 40


def test_one_key_goes_round_the_sizes_and_a_later_choice_stays(paint, visit, boxes):
    page, held = visit(paint("gray.png --preset fast")), []
    click(page, "Fill")
    draw(page, BLUE, LEFT)
    draw(page, RED, RIGHT)
    settle(page)
    page.route("**/sizes", lambda route: held.append(route))
    for size, following in (0, -1), (-1, 1):
        click(page, "Region 2")
        with page.expect_request("**/sizes"):
            page.keyboard.press("s")
        click(page, "Region 1")
        with page.expect_request("**/color") as sent:
            held.pop().fulfill(json={"size": size, "sizes": [-1, 0, 1]})
        assert sent.value.post_data_json["regions"][1]["edits"][0]["size"] == following
        expect(page.locator("#region-list [aria-current=true]")).to_have_text("Region 1")
        settle(page)


def test_at_100_percent_a_large_scan_shows_the_masks_own_edge(paint, visit):
    save("scan.png", np.full((1600, 3200), 128, np.uint8))
    page = visit(paint("scan.png --preset fast"))
    page.keyboard.press("1")
    page.keyboard.press("m")
    page.get_by_label("Size").fill("2")
    draw(page, "#c04040", (1600, 780), (1600, 820), width=3200)
    page.keyboard.press("h")
    page.mouse.move(0, 0)
    settle(page)
    left, top = on_screen(page, 1596, 800, 3200)
    page.screenshot(path="seen.png", clip={"x": left - 0.5, "y": top, "width": 9, "height": 1})
    chroma = np.ptp(load("seen.png")[0, :, :3], axis=1)
    assert chroma.max() > 120
    assert np.count_nonzero(chroma) <= 3

"""Ways to work the page and to look at it."""

import numpy as np
from playwright.sync_api import expect

from tests.support import load

PATIENCE = 120_000  # milliseconds, which kernels may need to compile
expect.set_options(timeout=PATIENCE)


def settle(page):
    page.wait_for_selector("#photograph[aria-busy=false]")
    page.wait_for_function("() => kept.ariaBusy !== 'true' && photograph.ariaBusy === 'false'")


def on_screen(page, x, y, width=90):
    """Return where the center of a pixel of the picture is shown."""
    box = page.get_by_label("Photograph").bounding_box()
    scale = box["width"] / width
    return box["x"] + (x + 0.5) * scale, box["y"] + (y + 0.5) * scale


def draw(page, color, start, end=None, width=90):
    if color:
        page.locator("input[type=color]").fill(color)
    page.mouse.move(*on_screen(page, *start, width))
    page.mouse.down()
    page.mouse.move(*on_screen(page, *(end or start), width), steps=3)
    page.mouse.up()


def marked(page, path="gray_marks.png"):
    """Return the saved marks' colors by (x, y)."""
    settle(page)
    layer = load(path)
    return {(x, y): f"#{bytes(layer[y, x, :3]).hex()}" for y, x in np.argwhere(layer[..., 3])}


def seen(page, x, y):
    left, top = on_screen(page, x, y)
    page.screenshot(path="seen.png", clip={"x": left, "y": top, "width": 1, "height": 1})
    return load("seen.png")[0, 0, :3]


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()

"""How long after a stroke the page shows new color, against the command that it stands in for."""

import shutil
import statistics
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks import cases, commands
from benchmarks.measure import HUECLI, heading, row, typical

SMALL, LARGE = (768, 512), (6000, 4000)
STROKES = 15

# Notes the times at which a stroke ends, its marks are saved, and a frame with color is drawn.
STOPWATCH = """() => {
  const since = () => (performance.now() - window.times.start) / 1000;
  addEventListener("pointerup", (event) => (window.times = { start: event.timeStamp }), true);
  document.getElementById("photograph").addEventListener("colored", () =>
    requestAnimationFrame(() => requestAnimationFrame(() => (window.times.color = since()))));
  const kept = document.getElementById("kept");
  new MutationObserver(() => {
    if (kept.textContent === "Marks saved") window.times.saved = since();
  }).observe(kept, { childList: true });
}"""


def _time_strokes(page: Page) -> list[float]:
    """Return the median seconds until the marks are saved, and until their color is shown."""
    page.wait_for_selector("#photograph[aria-busy=false]")
    page.evaluate(STOPWATCH)
    box, random, times = page.locator("#photograph").bounding_box(), np.random.default_rng(0), []
    for _ in range(STROKES):
        x, y = random.uniform(0.1, 0.8, 2) * (box["width"], box["height"]) + (box["x"], box["y"])
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 70, y + 30, steps=10)
        page.mouse.up()
        page.wait_for_function("() => window.times.color && window.times.saved", polling=200)
        times.append(page.evaluate("window.times"))
    return [statistics.median(each[name] for each in times) for name in ("saved", "color")]


def _paint(words: Sequence[object], chromium: str) -> list[float]:
    words = [HUECLI, "paint", *map(str, words), "--no-browser", "--quiet"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            with sync_playwright() as playwright:
                page = playwright.chromium.launch(executable_path=chromium).new_page()
                page.set_default_timeout(300_000)
                page.goto(server.stdout.readline().decode().strip())
                return _time_strokes(page)
        finally:
            server.terminate()


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print the delays of a stroke that is added to a hundred others."""
    if not (chromium := shutil.which("chromium")):
        print("Chromium is not installed, so painting is skipped.")
        return

    def files(size: tuple[int, int]) -> tuple[Path, Path]:
        color = cases.sized(photos[0], size)
        gray = cases.save(cases.gray(color), folder / "gray.png")
        return gray, cases.save(cases.strokes(color), folder / "gray_marks.png")

    words = commands.huecli("colorize-scribbles", *files(SMALL), folder / "out.png")
    command = typical(words, 7).seconds
    print(f"\ncolorize-scribbles takes {command:.2f} s at 768x512.")
    heading("painting", "marks saved", "full color", "its ratio to that")
    source = cases.save(cases.other_view(cases.sized(photos[0], SMALL)), folder / "source.png")
    for name, size, options in (
        ("768x512", SMALL, []),
        ("768x512, --guess", SMALL, ["--guess"]),
        ("768x512, --source", SMALL, ["--source", source]),
        ("24 MP", LARGE, []),
        ("24 MP, --guess", LARGE, ["--guess"]),
    ):
        saved, color = _paint([files(size)[0], *options], chromium)
        row(name, f"{saved:.2f} s", f"{color:.2f} s", f"{color / command:.2f}")

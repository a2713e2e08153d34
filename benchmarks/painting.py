"""How long after a stroke or a click the page shows new color, and the memory for many regions."""

import re
import shutil
import statistics
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks import cases, commands
from benchmarks.measure import HUECLI, heading, row, typical

SMALL = 768, 512
MEDIUM = 1732, 1155  # 2 MP
LARGE = 6000, 4000
ACTIONS = 15
MANY_REGIONS = 40

# Notes the times at which an action ends, its file is saved, and a frame with color is drawn.
STOPWATCH = """() => {
  const note = (name) => (window.times[name] ??= (performance.now() - window.times.start) / 1000);
  addEventListener("pointerup", (event) => (window.times = { start: event.timeStamp }), true);
  document.getElementById("photograph").addEventListener("colored", () =>
    requestAnimationFrame(() => requestAnimationFrame(() => note("color"))));
  const kept = document.getElementById("kept");
  new MutationObserver(() => {
    if (/^(Marks|Regions) saved/.test(kept.textContent)) note("saved");
  }).observe(kept, { childList: true });
}"""


class Session(NamedTuple):
    page: Page
    server: psutil.Process

    def wait_until_idle(self) -> None:
        """Wait for the color, for the finer masks, and for the picture's description."""
        self.page.wait_for_selector("#photograph[aria-busy=false]")
        while self.server.cpu_percent(0.3) > 10:
            pass


@contextmanager
def _painting(words: Sequence[object], chromium: str) -> Iterator[Session]:
    words = [HUECLI, "paint", *map(str, words), "--no-browser", "--quiet"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            with sync_playwright() as playwright:
                page = playwright.chromium.launch(executable_path=chromium).new_page()
                page.set_default_timeout(300_000)
                page.goto(server.stdout.readline().decode().strip())
                session = Session(page, psutil.Process(server.pid))
                session.wait_until_idle()
                yield session
        finally:
            server.terminate()


def _delays(session: Session, tool: str, count: int = ACTIONS) -> list[float]:
    """Return the median seconds until an action is saved, and until its color is shown."""
    page = session.page
    page.evaluate(STOPWATCH)
    page.get_by_role("button", name=tool, exact=True).click()
    box = page.locator("#photograph").bounding_box()
    random = np.random.default_rng(0)
    times = []
    for _ in range(count):
        x, y = random.uniform(0.1, 0.8, 2) * (box["width"], box["height"]) + (box["x"], box["y"])
        page.locator("#color").fill(f"#{random.bytes(3).hex()}")
        page.mouse.move(x, y)  # and does not rest there, or the thing would be selected already
        page.mouse.down()
        if tool == "Brush":
            page.mouse.move(x + 70, y + 30, steps=10)
        page.mouse.up()
        page.wait_for_function("() => window.times.color && window.times.saved", polling=200)
        times.append(page.evaluate("window.times"))
        session.wait_until_idle()
    return [statistics.median(each[name] for each in times) for name in ("saved", "color")]


def _peak_memory(server: psutil.Process) -> str:
    status = Path(f"/proc/{server.pid}/status")
    if not status.exists():
        return "not measured on this system"
    kibibytes = int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1])
    return f"{kibibytes / 1024:.0f} MiB"


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print the delays of a click, and of a stroke that is added to a hundred others."""
    chromium = shutil.which("chromium")
    if not chromium:
        print("Chromium is not installed, so painting is skipped.")
        return

    def files(size: tuple[int, int], with_marks: bool = True) -> list[Path]:
        """Write a gray picture and perhaps its marks, with no other work on it."""
        for earlier in folder.glob("gray_*"):
            earlier.unlink()
        color = cases.sized(photos[0], size)
        paths = [cases.save(cases.gray(color), folder / "gray.png")]
        if with_marks:
            paths.append(cases.save(cases.strokes(color), folder / "gray_marks.png"))
        return paths

    words = commands.huecli("colorize-scribbles", *files(SMALL), folder / "out.png")
    command = typical(words, 7).seconds
    print(f"\ncolorize-scribbles takes {command:.2f} s at 768x512.")
    heading("painting", "saved", "color shown", "its ratio to that")

    def show(name: str, saved: float, color: float) -> None:
        row(name, f"{saved:.2f} s", f"{color:.2f} s", f"{color / command:.2f}")

    source = cases.save(cases.other_view(cases.sized(photos[0], SMALL)), folder / "source.png")
    for name, size, tool, options in (
        ("a click, 2 MP, --guess", MEDIUM, "Fill", ["--guess"]),
        ("a stroke, 2 MP, --guess", MEDIUM, "Brush", ["--guess"]),
        ("a stroke, 2 MP", MEDIUM, "Brush", []),
        ("a stroke, 768x512", SMALL, "Brush", []),
        ("a stroke, 768x512, --guess", SMALL, "Brush", ["--guess"]),
        ("a stroke, 768x512, --source", SMALL, "Brush", ["--source", source]),
        ("a stroke, 24 MP", LARGE, "Brush", []),
        ("a stroke, 24 MP, --guess", LARGE, "Brush", ["--guess"]),
    ):
        with _painting([files(size, tool == "Brush")[0], *options], chromium) as session:
            show(name, *_delays(session, tool))
    with _painting([*files(LARGE, with_marks=False), "--guess"], chromium) as session:
        show("a click, 24 MP, --guess", *_delays(session, "Fill", MANY_REGIONS))
        session.page.keyboard.press("1")
        session.wait_until_idle()
        count = session.page.locator("#region-list li").count()
        print(
            f"\nWith {count} regions at 24 MP, the server's peak is {_peak_memory(session.server)}."
        )

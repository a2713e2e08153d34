"""The live color and the saved result are the command's own."""

import io
import json
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.paint.strokes import BLUE, COAT, RED, region, stroke
from tests.support import PROGRAM, SAMPLES, gap, gray_of, load, psnr, rounded, sample, save, scaled


@pytest.mark.parametrize(
    "line",
    [
        "gray.png",
        "gray.png --guess",
        "color.png --guess",
        "color.png --old-color replace",
        "color.png --old-color restore",
        "color.png --recolor",
        "gray.png --source color.png",
        "gray.png --preset fast --saturation 0.5 --set megapixels=0.002",
        "gray.png --method tv --iterations 20",
    ],
)
def test_the_page_and_save_give_what_the_shown_command_gives(paint, cli, photo, line):
    tab = paint(f"{line} -o out.png").open()
    tab.put(RED, BLUE)
    tab.put_regions(COAT)
    shown = tab.color(RED, BLUE, regions=[COAT], saturation=1.25)
    tab.ask("POST", "/result", saturation=1.25).json()
    os.rename("out.png", "saved.png")
    program, *words = shlex.split(tab.ask("POST", "/command", saturation=1.25).json()["command"])
    assert (program, cli("", *words).status) == ("huecli", 0)
    assert Path("out.png").read_bytes() == Path("saved.png").read_bytes()
    assert np.array_equal(shown, load("out.png"))


def test_an_exemplar_is_the_starting_point(paint, cli, photo):
    tab = paint("gray.png --source color.png").open()
    cli("colorize-exemplar gray.png --source color.png -o command.png")
    tab.ask("POST", "/result").json()
    assert Path("gray_color.png").read_bytes() == Path("command.png").read_bytes()
    assert np.array_equal(tab.color(), load("command.png"))


@pytest.mark.parametrize("options", ["", "--guess"])
def test_a_large_scan_has_a_small_overview_and_exact_details(paint, options):
    save("scan.png", gray_of(scaled(sample("coffee"), 1800, 1200)))
    tab = paint(f"scan.png {options} --set megapixels=0.1").open()
    cup, table = (
        stroke("#a03010", (500, 800), (600, 950), size=20),
        stroke("#807040", (1600, 600), size=40),
    )
    tab.put(cup, table)
    rim = region("#2040c0", (480, 750), (650, 860), width=9)
    tab.put_regions(rim)
    tab.ask("POST", "/marks/refinement", strokes=[cup, table]).json()
    shown = tab.color(cup, table, regions=[rim])
    tab.ask("POST", "/result").json()
    saved = load("scan_color.png")
    assert len(shown) < len(saved) == 1200
    assert psnr(shown, scaled(saved, *shown.shape[1::-1])) > 38
    detail = tab.color(cup, table, regions=[rim], window={"box": [450, 700, 700, 900], "scale": 1})
    assert np.array_equal(detail, saved[700:900, 450:700])


def test_a_result_is_given_up_for_newer_strokes(paint, photo):
    tab = paint("gray.png").open()
    tab.put(RED, BLUE, revision=2)
    assert tab.ask("POST", "/color", strokes=[RED], revision=1).status == 204


def test_the_switch_keeps_the_options_that_each_command_has(paint, cli, photo):
    tab = paint("gray.png --method tv --seed 3 --set megapixels=0.1 --set tau=10").open()
    line = tab.ask("POST", "/command", guess=True).json()["command"]
    assert line == "huecli colorize gray.png --set megapixels=0.1 --seed 3 -o gray_color.png"
    assert cli(line.removeprefix("huecli")).status == 0
    assert np.array_equal(tab.color(guess=True), load("gray_color.png"))
    assert not np.ptp(tab.color(), axis=2).any()


@pytest.mark.parametrize("options", ["", "--set gain=additive --projection orthogonal"])
def test_the_shades_are_what_a_stroke_makes_of_each_gray(paint, options):
    ramp = save("ramp.png", np.tile(np.arange(256, dtype=np.uint8), (40, 1)))
    tab = paint(f"{ramp} --preset fast {options}").open()
    hard = stroke("#701010", (0, 20), (256, 20), size=60)
    soft = hard | {"tool": "soft", "color": "#203060"}
    tab.put(hard)
    for brush in hard, soft:
        tab.ask("POST", "/result", saturation=1.3).json()
        shades = tab.ask("POST", "/shades", strokes=[brush], saturation=1.3).body
        assert gap(np.reshape([*shades], (256, 3)), load("ramp_color.png")[20]) <= 2
        tab.put(soft, layer="retouch")


def test_save_needs_marks_and_asks_before_replacing_a_file_that_nobody_named(paint, photo):
    Path("gray_color.png").write_text("someone's work")
    tab = paint("gray.png").open()
    assert b"draw at least one stroke" in tab.ask("POST", "/result").body
    tab.put(RED)
    assert tab.ask("POST", "/result").status == 409
    assert Path("gray_color.png").read_text() == "someone's work"
    assert tab.ask("POST", "/result", replace=True).status == 200
    assert load("gray_color.png").shape == photo.shape
    assert tab.ask("POST", "/result").status == 200


def test_the_command_survives_the_shell_whatever_the_names(paint, photo):
    name = os.fsdecode(b"-it's $HOME \xe9")
    os.rename("gray.png", f"{name}.png")
    tab = paint("--preset fast --", f"{name}.png").open()
    tab.put(RED)
    line = tab.ask("POST", "/command").json()["command"]
    subprocess.run(line.replace("huecli", shlex.join(PROGRAM), 1), shell=True, check=True)
    assert load(f"{name}_color.png").shape == photo.shape


def test_json_tells_the_address_and_each_save(paint, photo):
    server = paint("gray.png --scribbles marks.png --preset fast --json")
    server.open().ask("POST", "/result").json()
    assert json.loads(server.first_line) == {"address": server.address}
    assert json.loads(server.process.stdout.readline())["output"] == "gray_color.png"


def test_the_browser_is_opened_on_the_address(paint, photo, monkeypatch):
    monkeypatch.setenv("BROWSER", "echo opened %s")
    server = paint("gray.png", browser=True, new_process=True)
    assert server.process.stdout.readline() == f"opened {server.address}\n"


def test_the_example_in_the_help_runs(paint, cli):
    os.symlink(SAMPLES, "sample_images")
    example = cli("paint --help").out.partition("huecli paint sample")[2].replace("\\\n", "")
    assert paint(f"sample{example}").open().put(RED).status == 200
    assert load("out/marks.png").shape == (512, 512, 4)


@pytest.mark.parametrize("size", [(100_000, 1), (2, 40_000)])
def test_a_thin_picture_is_previewed_short(paint, size):
    save("thin.png", gray_of(scaled(sample("coffee"), *size)))
    tab = paint("thin.png --preset fast").open()
    shown = tab.color(stroke("#c03020", (0, 0), size=40))
    assert (shown.size < 3 * 10_000, shown[0, 0].argmax()) == (True, 0)


def test_plain_painting_seeks_the_backbone_only_for_the_guess(paint, photo, monkeypatch):
    monkeypatch.setenv("HUECLI_MODEL", "nowhere")
    tab = paint("gray.png --preset fast").open()
    assert tab.ask("POST", "/color", guess=False).status == 200
    assert b"HUECLI_MODEL must name" in tab.ask("POST", "/color", guess=True).body


def test_a_negative_is_painted_as_its_positive_and_keeps_its_gray_spot(paint, cli, photo):
    density = (photo / 255 * 0.9 + 0.05) ** -0.6
    save("film.png", rounded(density / density.max() * [240, 170, 120]))
    line = "film.png --negative"
    tab = paint(line).open()
    assert tab.server.ask("GET", "session").json()["hasSwitch"] is False
    shown = load(io.BytesIO(tab.server.ask("GET", "pictures/0/original").body))
    assert np.corrcoef(gray_of(shown).ravel(), gray_of(photo).ravel())[0, 1] > 0.8
    tab.put_regions(COAT)
    assert tab.ask("PUT", "/options", neutral=[90, 5]).status == 500
    tab.ask("PUT", "/options", neutral=[80, 5]).json()

    tab = paint(line).open()
    [coat] = tab.about["regions"]["found"]
    assert (coat["color"], tab.about["regions"]["file"]) == (COAT["color"], "film_regions.ora")
    command = tab.ask("POST", "/command").json()["command"]
    assert "--negative --neutral 80,5" in command
    assert cli("", *shlex.split(command)[1:]).status == 0
    assert np.array_equal(tab.color(regions=[coat]), load("film_color.png"))
    assert not np.array_equal(tab.color(regions=[coat], neutral=None), load("film_color.png"))


@pytest.mark.parametrize(("output", "signature"), [("out.psd", b"8BPS"), ("out.png", b"PK")])
def test_layers_are_saved_as_the_result_or_beside_it(paint, photo, output, signature):
    tab = paint(f"gray.png --preset fast -o {output}").open()
    tab.put(RED)
    tab.put_regions(COAT)
    asked = {"format": ".ora"} if output == "out.png" else {}
    written = tab.ask("POST", "/result", **asked).json()["output"]
    assert Path(written).read_bytes().startswith(signature)
    again = paint(f"gray.png --preset fast --regions {written} -o other.png").open()
    assert [each["name"] for each in again.about["regions"]["found"]] == ["coat"]
    again.put_regions()
    assert os.path.exists("out_regions.ora")


def test_an_overview_that_is_mended_in_part_equals_a_fresh_one(paint, photo):
    save("clear.png", np.dstack([gray_of(photo), 255 - gray_of(photo)]))
    tab = paint("clear.png --preset fast").open()
    sash = region("#c03020", (30, 35), (70, 20))
    for regions in [COAT], [COAT, sash], [sash, COAT], [sash | {"color": "#20a040"}, COAT], [COAT]:
        tab.color(regions=[COAT, sash])
        mended = tab.color(regions=regions)
        tab.color(saturation=0)
        assert np.array_equal(mended, tab.color(regions=regions))


def test_an_added_stroke_is_shown_at_once_and_then_as_the_command_has_it(paint, cli, photo):
    tab = paint("gray.png --guess").open()
    before = tab.color(RED)
    tab.put(RED, BLUE)
    quick = tab.color(RED, BLUE, revision=1)
    assert (quick[45, 70].argmax(), quick[10, 20].argmax()) == (2, 0)
    tab.ask("POST", "/marks/refinement", strokes=[RED, BLUE]).json()
    cli("colorize gray.png --scribbles gray_marks.png -o out.png")
    assert np.array_equal(tab.color(RED, BLUE, revision=1), load("out.png"))
    assert np.array_equal(tab.color(RED, revision=1), before)

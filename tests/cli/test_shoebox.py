"""Pages, negatives, a neutral spot, `--old-color mend` and the contact sheet."""

import json
import os

import numpy as np
import pytest

import huecli
from tests.pages import PHOTOS, page_of
from tests.prints import CUP, PORTRAIT, color_error, faded, negative_of, sepia
from tests.support import chroma_of, gap, gray_of, layer_of, load, psnr, save

PLACES = [(160, 130, 0), (460, 140, -8), (300, 370, 0)]
FIRST, THIRD = np.s_[45:215, 40:280], np.s_[285:455, 180:420]
PAPER = np.s_[260:, 430:]  # with the caption
MIXED = page_of([PHOTOS[0], sepia(PHOTOS[1]), sepia(PHOTOS[2])], PLACES)[0]


def test_a_page_keeps_its_paper_and_its_color_print_and_the_others_are_colored_as_alone():
    result = huecli.colorize(MIXED, saturation=1.2)
    assert np.array_equal(result[PAPER], MIXED[PAPER])
    assert np.array_equal(result[FIRST], MIXED[FIRST])
    assert gap(result[THIRD], huecli.colorize(MIXED[THIRD], saturation=1.2)) <= 1
    assert color_error(result[90:190, 390:530], MIXED[90:190, 390:530]) > 3
    assert gap(gray_of(result), gray_of(MIXED)) <= 1


@pytest.mark.backbone
def test_faded_prints_on_a_page_are_restored_as_alone():
    page = page_of([faded(photo) for photo in PHOTOS], PLACES)[0]
    result = huecli.colorize(page, old_color="restore", levels=True)
    assert np.array_equal(result[PAPER], page[PAPER])
    assert gap(result[THIRD], huecli.colorize(page[THIRD], old_color="restore", levels=True)) <= 1
    alone = huecli.colorize(faded(PHOTOS[1]), old_color="restore", levels=True)
    tilted = huecli.split(result)[1].pixels
    assert color_error(tilted[8:160, 8:230], alone[8:160, 8:230]) < 3


def test_a_stroke_on_a_page_changes_its_own_print_only():
    stroke = layer_of(MIXED.shape, (np.s_[410:414, 215:260], (30, 60, 200)))
    plain, marked = huecli.colorize(MIXED), huecli.colorize(MIXED, stroke)
    red, _, blue = marked[412, 240].tolist()
    assert blue > red + 30
    assert np.array_equal(marked[:260], plain[:260])


def test_a_page_can_be_taken_for_one_picture():
    result = huecli.colorize(MIXED, old_color="replace", pages=False)
    assert color_error(result[PAPER], MIXED[PAPER]) > 5


def test_mend_decides_for_each_picture_and_tells_of_it(cli):
    box = {"faded": faded(CUP), "gray": gray_of(CUP), "page": MIXED, "sepia": sepia(CUP)}
    for name, pixels in (box | {"sound": CUP}).items():
        save(f"box/{name}.png", pixels)
    ending = cli("colorize box --old-color mend --json --sheet sheet.jpg -o out")
    records = [json.loads(line) for line in ending.out.splitlines()]
    done = [record["treatment"] for record in records]
    assert done == ["restored", "colored", "page", "colored", "kept"]
    assert [each["treatment"] for each in records[2]["prints"]] == ["kept", "colored", "colored"]
    assert "faded" in records[0]["reason"]
    assert ending.err.endswith("5 done, 0 skipped, 0 failed; 4 colored, 1 restored, 2 kept\n")
    assert np.array_equal(load("out/sound.png"), CUP)
    restored = huecli.colorize(box["faded"], old_color="restore", levels=True)
    assert np.array_equal(load("out/faded.png"), restored)
    assert load("sheet.jpg").shape[1] > 1500


def test_a_sheet_shows_before_and_after_also_of_skipped_and_failed_pictures(cli):
    save("box/a.png", np.full((50, 60, 3), 200, np.uint8))
    with open("box/b.png", "w") as file:
        file.write("damaged")
    for more in [], ["--skip-existing"]:
        assert cli("specify box --luminance 90 --sheet sheet.png -o out", *more).status == 1
        assert load("sheet.png")[140, [140, 430, 720], 0].tolist() == [200, 90, 32]


@pytest.mark.parametrize("sheet", ["a.png", "out.png", "sheet.txt"])
def test_a_sheet_that_would_do_harm_is_refused_before_any_work(cli, sheet):
    save("a.png", CUP)
    assert cli(f"colorize a.png --sheet {sheet} -o out.png").status == 2
    assert os.listdir() == ["a.png"]


def test_restore_and_replace_do_not_advise_each_other(cli):
    for share in np.linspace(0, 1, 6):
        save("a.png", np.uint8(share * faded(PORTRAIT) + (1 - share) * sepia(PORTRAIT))[::3, ::3])
        restore = cli("colorize a.png --old-color restore -o out.png").err
        replace = cli("colorize a.png --old-color replace -o out.png").err
        assert not ("--old-color replace" in restore and "--old-color restore" in replace)


def test_a_negative_of_8_bits_needs_no_note_and_a_preset_can_ask_for_it(cli):
    save("scan.png", negative_of(PORTRAIT))
    with open("film.yaml", "w") as file:
        file.write("colorize:\n  negative: true\n")
    ending = cli("colorize scan.png --preset film.yaml --json -o out.png")
    assert (ending.err, json.loads(ending.out)["treatment"]) == ("", "inverted")
    assert psnr(load("out.png"), PORTRAIT) > 27
    cli("specify scan.png --negative -o same.png")
    assert np.array_equal(load("same.png"), load("out.png"))


def test_a_negative_film_needs_no_key(cli):
    for number in range(3):
        save(f"reel/{number}.png", negative_of(PORTRAIT[:, 4 * number :][:, :200]))
    ending = cli("colorize-film reel --negative -o out")
    assert (ending.status, ending.err) == (0, "")
    assert psnr(load("out/0.png"), PORTRAIT[:, :200]) > 25


@pytest.mark.parametrize("way", ["restore", "mend"])
def test_a_neutral_spot_becomes_gray(cli, way):
    photo = CUP.copy()
    photo[20:40, 20:40] = 170, 150, 120
    save("a.png", faded(photo))
    cli(f"colorize a.png --old-color {way} --neutral 30,30 -o out.png")
    assert chroma_of(load("out.png"))[30, 30] < 1.5


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("colorize a.png --neutral 3,3", 2, "--neutral needs"),
        ("colorize a.png --negative --neutral 3", 2, "no pixel such as"),
        ("colorize a.png --negative --neutral 300,3", 1, "a.png: the neutral spot 300,3 lies out"),
        ("specify a.png --negative --invert", 2, "would undo"),
    ],
)
def test_options_that_cannot_work_are_refused(cli, words, status, cause):
    save("a.png", CUP)
    ending = cli(f"{words} -o out.png")
    assert (ending.status, cause in ending.err) == (status, True)

"""`shots`, `colorize-film` and `colorize_film`, from end to end."""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

import huecli
from huecli.film import excerpt
from tests.batch.test_workers import LOOPBACK
from tests.clips import HEIGHT, WIDTH, dialogue, pan
from tests.files.film.reels import decoded, ffmpeg, make, probe
from tests.oracles import LUMA
from tests.support import (
    as_jpeg,
    chroma_of,
    gap,
    gray_of,
    grid_hints,
    layer_of,
    load,
    needs_program,
    psnr,
    rounded,
    save,
    scaled,
)
from tests.systems import WINDOWS, native

COLORS, GRAYS = dialogue()
LINE = "colorize-film gray --preset fast"
NO_FOLDER = "" if WINDOWS else "Not a directory"  # Windows words it in the user's language
KEYS = {3: COLORS[3], 12: COLORS[12]}


@pytest.fixture
def film(cli):
    """The dialogue in gray/, and keys for its first two shots in keys/."""
    for number, gray in enumerate(GRAYS):
        save(f"gray/{number}.png", gray)
    for number, color in KEYS.items():
        save(f"keys/{number}.png", color)


@pytest.fixture(scope="module")
def expected():
    with pytest.warns(RuntimeWarning, match="frames 24-31 have no key and stay gray"):
        return np.stack(list(huecli.colorize_film(iter(GRAYS), KEYS, preset="fast")))


def results(folder="out", count=32):
    return np.stack([load(f"{folder}/{number}.png") for number in range(count)])


def lines(out):
    return [json.loads(line) for line in out.splitlines()]


def test_shots_get_their_own_colors_or_borrow_or_stay_gray(expected):
    assert gap(expected @ LUMA, GRAYS) < 0.501
    assert min(psnr(*pair) for pair in zip(expected[:24], COLORS, strict=False)) > 28
    assert chroma_of(expected[24:]).max() < 0.01


@pytest.mark.isolated
def test_the_command_gives_the_same_and_tells_of_each_shot(cli, film, expected):
    status, out, err = cli(f"{LINE} --key keys --json --jobs 2 --progress -o out")
    assert (status, np.array_equal(results(), expected)) == (0, True)
    shots = lines(out)
    assert [(shot["first"], shot["last"]) for shot in shots] == [(n, n + 7) for n in (0, 8, 16, 24)]
    assert shots[0]["keys"] == shots[2]["borrowed"] == [{"path": native("keys/3.png"), "frame": 3}]
    assert all(text in err for text in ("16-23 have no key, and borrow", "24-31", "32/32"))
    manual = (Path(huecli.__file__).parents[1] / "docs/film.md").read_text("utf-8")
    assert [field for field in shots[0] if f"`{field}`" not in manual] == []


def test_a_cluster_gives_the_same_video(cli, film):
    with LocalCluster(n_workers=1, threads_per_worker=2, **LOOPBACK) as local:
        assert cli(f"{LINE} --key keys --scheduler {local.scheduler_address} -o a.mp4").status == 0
    cli(f"{LINE} --key keys --jobs 1 -o b.mp4")
    assert Path("a.mp4").read_bytes() == Path("b.mp4").read_bytes()


@pytest.mark.isolated
@needs_program("ffmpeg")
def test_from_video_to_video(cli, expected):
    make("in.mkv", "-c:v ffv1", GRAYS, "30000/1001", sound="flac")
    save("keys/000003.png", COLORS[3])
    line = "colorize-film in.mkv --preset fast --key keys --key 12=k.png -o out.mkv"
    save("k.png", COLORS[12])
    Path(".out.mkv.shots").mkdir()  # as a killed run leaves it
    assert cli(line).status == 0
    assert np.array_equal(decoded("out.mkv", (HEIGHT, WIDTH)), expected)
    assert probe("out.mkv")[0]["r_frame_rate"] == "30000/1001"
    assert len({ffmpeg(f"-i {name}.mkv -map 0:a -c copy -f data -") for name in ("in", "out")}) == 1
    assert sorted(os.listdir()) == ["in.mkv", "k.png", "keys", "out.mkv"]
    assert "4 skipped" in cli(f"{line} --skip-existing").err
    assert "--fps is for folders" in cli(f"{line} --fps 25").err


@needs_program("ffmpeg")
def test_a_folders_rate_and_given_cuts(cli, film):
    out = cli(f"{LINE} --key keys --fps 23.976 --cuts 8 --json -o out.mov").out
    assert [shot["last"] for shot in lines(out)] == [7, 31]
    assert [probe("out.mov")[0][key] for key in ("r_frame_rate", "nb_frames")] == [
        "24000/1001",
        "32",
    ]


def test_skip_existing_writes_only_what_is_missing(cli, film, expected):
    for number in set(range(32)) - {10, 11}:
        save(f"out/{number}.png", 0 * COLORS[0])
    out = cli(f"{LINE} --key keys --skip-existing --json -o out").out
    assert [shot["status"] for shot in lines(out)] == ["skipped", "ok", "skipped", "skipped"]
    assert np.array_equal(results()[10:12], expected[10:12])
    assert not np.delete(results(), [10, 11], axis=0).any()


def test_frames_keep_their_numbers_and_use_the_nearest_keys_outside(cli, film):
    status, out, err = cli(f"{LINE} --key keys --frames 5-0:00.42 --cuts 8,16,24 --json -o out")
    assert [(shot["first"], shot["last"]) for shot in lines(out)] == [(5, 7), (8, 10)]
    assert (status, set(os.listdir("out"))) == (0, {f"{n}.png" for n in range(5, 11)})
    assert min(psnr(load(f"out/{n}.png"), COLORS[n]) for n in range(5, 11)) > 28
    assert "note" not in err
    shots = lines(cli("shots gray --frames 12- --json").out)
    assert [(shot["first"], shot["last"]) for shot in shots] == [(12, 15), (16, 23), (24, 31)]
    assert all(shot["first"] <= shot["key"] <= shot["last"] for shot in shots)


def test_keys_of_other_frames_are_passed_over(cli, film, monkeypatch):
    monkeypatch.setattr(excerpt, "REACH", 2)
    save("loose.png", COLORS[30])
    status, _, err = cli(f"{LINE} --key keys --key loose.png --frames 8-15 -o out")
    assert (status, psnr(load("out/8.png"), COLORS[8]) > 28) == (0, True)
    assert "passed over, 1 in all" in err
    assert "loose.png: passed over" in err


@needs_program("ffmpeg")
def test_a_dvd_becomes_an_mp4_with_its_sound(cli):
    make("dvd.vob", "-c:v mpeg2video -q:v 2 -bf 2 -f dvd", GRAYS, sound="ac3")
    line = "colorize-film dvd.vob --preset fast --key 3=a.png --key 12=b.png"
    save("a.png", COLORS[3])
    save("b.png", COLORS[12])
    assert cli(f"{line} -o out.mp4").status == 0
    assert psnr(decoded("out.mp4", (HEIGHT, WIDTH))[:24], COLORS[:24]) > 26
    sounds = {ffmpeg(f"-i {name} -map 0:a -c copy -f data -") for name in ("dvd.vob", "out.mp4")}
    assert (len(sounds), probe("out.mp4")[0]["start_time"]) == (1, "0.000000")
    assert cli(f"{line} --frames 10-13 --set quality=30 -o part.mp4").status == 0
    assert psnr(decoded("part.mp4", (HEIGHT, WIDTH)), COLORS[10:14]) > 23
    assert probe("part.mp4", stream="a")[0]["duration"] == "0.160000"


@needs_program("ffmpeg")
@pytest.mark.parametrize(
    "words", ["--key 96=a.png", "--key 9999=a.png", "--scribbles 96=a.png", "--cuts 96"]
)
def test_an_excerpt_finds_out_whether_a_far_frame_exists(cli, words):
    make("in.mp4", "-g 10", np.tile(GRAYS, (3, 1, 1)))
    save("a.png", COLORS[3])
    line = f"colorize-film in.mp4 --key 3=a.png --preset fast {words} -o out"
    whole, part = cli(line), cli(f"{line} --frames 2-3")
    assert (part, whole.status > 0, "has frames 0 to 95" in whole.err) == (whole, True, True)
    assert cli(f"{line.replace('96', '95').replace('9999', '95')} --frames 2-3").status == 0


def test_quality_sets_the_size_of_an_mp4(cli, film):
    line = f"{LINE} --key keys --frames 0-7"
    for quality in 0, 16, 35:
        assert cli(f"{line} --set quality={quality} -o {quality}.mp4").status == 0
    sizes = [os.path.getsize(f"{quality}.mp4") for quality in (0, 16, 35)]
    assert sizes[0] > 2 * sizes[1] > 4 * sizes[2]
    assert "quality is used only for .mp4" in cli(f"{line} --set quality=9 -o a.mkv").err


@pytest.mark.isolated
def test_what_shots_writes_can_be_given_back(cli, film):
    shots = lines(cli("shots gray --json -o made").out)
    assert [shot["first"] for shot in shots] == [0, 8, 16, 24]
    assert all(np.array_equal(load(shot["output"]), GRAYS[shot["key"]]) for shot in shots)
    cat, coffee = shots[0]["key"], shots[1]["key"]
    save(f"made/{cat}.png", COLORS[cat])
    save(f"made/{coffee}_marks.png", grid_hints(COLORS[coffee]))
    _, table, err = cli("shots gray -o made")
    assert table.splitlines()[2].split() == ["8", "15", str(coffee), str(coffee)]
    assert f"{cat}.png: left as it is" in err
    status, _, err = cli(f"{LINE} --key made -o out")
    assert (status, psnr(results()[:16], COLORS[:16]) > 27) == (0, True)


def test_a_key_with_a_misleading_name_is_placed(cli, film):
    save("odd/1.jpg", as_jpeg(scaled(COLORS[12, 3:, 2:], 189, 140), 80))
    status, out, err = cli(f"{LINE} --key odd --json -o out")
    [key] = lines(out)[1]["keys"]
    assert (status, native(f"odd/1.jpg: placed at frame {key['frame']}") in err) == (0, True)
    assert psnr(results()[8:16], COLORS[8:16]) > 28


def test_marks_correct_a_key():
    colors = pan("coffee", 2)
    marks = layer_of(colors[0].shape, (np.s_[4:14, 4:14], (0, 0, 255)))
    first = next(huecli.colorize_film(gray_of(colors), {0: colors[0]}, {0: marks}, preset="fast"))
    assert first[9, 9].argmax() == 2
    assert psnr(first[60:, 80:], colors[0, 60:, 80:]) > 30


def test_the_luminance_of_colored_and_deep_frames_is_kept(cli):
    colors = pan("coffee", 3)
    for number, color in enumerate(colors):
        save(f"gray/{number}.png", color)
    assert cli(f"{LINE} --key gray/0.png -o out").status == 0
    assert gap(results(count=3) @ LUMA, colors @ LUMA) < 0.501
    deep = np.rint(colors @ LUMA * 257).astype(np.uint16)
    result = list(huecli.colorize_film(deep, [colors[1]], preset="fast", depth=16))
    assert gap(result @ LUMA, deep) < 0.6


def test_a_fade_to_black_ends_without_color():
    colors = pan("coffee", 12)
    grays = rounded(
        gray_of(colors) * np.linspace(1.3, -0.2, 12).clip(0, 1)[:, None, None] * 0.9 + 9
    )
    *_, last = huecli.colorize_film(grays, {0: colors[0]}, preset="fast")
    assert chroma_of(last).max() < 2


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("-o out", 2, "Give --key or --scribbles"),
        ("--key keys -o out.avi", 2, "use a folder or .mp4, .mov, .mkv"),
        ("--key keys -o -", 2, "use a folder or"),
        ("--key keys -o gray", 2, "would overwrite the input gray"),
        ("--key keys -o keys", 2, native("would overwrite the input keys/3.png")),
        ("--key 3=keys -o out", 2, "not with a folder"),
        ("--key keys --cuts 8,40 -o out", 2, "no shot can start at 40"),
        ("--key keys --cuts 1.5 -o out", 2, "no list of frames"),
        ("--key keys --fps 1/0 -o out", 2, "no frame rate"),
        ("--key keys --frames 7 -o out", 2, "no span"),
        ("--key keys --frames 32- -o out", 2, "starts after its end; it has frames 0 to 31"),
        ("--key keys --set quality=52 -o out.mp4", 2, "quality must be a number from 0 to 51"),
        ("--key keys -o copy.png/out", 1, f"copy.png/out: cannot be written: {NO_FOLDER}"),
        ("--key keys -o copy.png/out.mp4", 1, f"out.mp4: cannot be written: {NO_FOLDER}"),
        ("--key none.png -o out", 1, "none.png: cannot be read"),
        ("--key 40=keys/3.png -o out", 1, "keys/3.png: the film has frames 0 to 31"),
        ("--key 40=keys/3.png --frames 2-4 -o out", 1, "the film has frames 0 to 31, and no 40"),
        ("--key -1=keys/3.png --frames 2-4 -o out", 1, "the film has frames 0 to 31, and no -1"),
        ("--key keys --cuts 40 --frames 2-4 -o out", 2, "no shot can start at 40"),
        ("--key other.png -o out", 1, "other.png: it matches no frame"),
        ("--key gray/3.png -o out", 1, "gray/3.png: it is a gray picture"),
        ("--key gray -o out", 1, "gray: the folder has no colored pictures"),
        ("--scribbles empty.png -o out", 1, "empty.png: a layer of marks does not show its frame"),
        ("--scribbles 3=empty.png -o out", 1, "empty.png: no marks found"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(cli, film, words, status, message):
    save("copy.png", COLORS[3])
    save("other.png", COLORS[30, ::-1])
    save("empty.png", layer_of(GRAYS[0].shape))
    before = sorted(Path().rglob("*"))
    ending = cli(f"{LINE} {words}")
    assert (ending.status, ending.err.count("\n"), sorted(Path().rglob("*"))) == (status, 1, before)
    assert message in ending.err


@pytest.mark.parametrize("line", ["shots gray", f"{LINE} --key keys -o out"])
def test_the_missing_extra_is_one_line(cli, line, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    status, _, err = cli(line)
    assert (status, err.count("\n"), ".[film]" in err) == (2, 1, True)


@pytest.mark.parametrize(
    ("frames", "keys", "message"),
    [
        (GRAYS, {}, "at least one key"),
        ([], KEYS, "frames: there are none"),
        ([GRAYS[0], GRAYS[1, 1:]], KEYS, "frame 1: it is 128x95"),
        (GRAYS[:8], [GRAYS[0]], "key 1: it is gray"),
        (GRAYS[:2], KEYS, "key for frame 3: the film has frames 0 to 1"),
    ],
)
def test_bad_arguments_are_value_errors(frames, keys, message):
    with pytest.raises(ValueError, match=message):
        list(huecli.colorize_film(frames, keys))

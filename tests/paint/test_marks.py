"""Nothing is lost: not a stroke, and not a file that was there before."""

import io
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms

from tests.paint.strokes import BLUE, BLUSH, RED, stroke
from tests.support import gray_of, layer_of, load, save, scaled


def snapshot():
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in Path().rglob("*.*")}


def colors_in(path):
    layer = load(path)
    return {bytes(rgb).hex() for rgb in layer[layer[..., 3] > 0][:, :3]}


@pytest.mark.parametrize(
    "options", ["", "--scribbles marks.png", "--guess --scribbles new/ --retouch new/ -o out/"]
)
def test_opening_and_closing_changes_no_file(paint, photo, options):
    before = snapshot(), sorted(os.listdir())
    server = paint(f"gray.png {options}", new_process=True)
    tab = server.open()
    assert [tab.ask("GET", "/marks").status, tab.ask("POST", "/color").status] == [200, 200]
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait() == 130
    assert (snapshot(), sorted(os.listdir())) == before


@pytest.mark.parametrize("strokes", [0, 1])
def test_a_mark_that_nobody_can_see_is_not_loaded(paint, photo, strokes):
    visible = [(np.s_[5:9, 5:9], (0, 0, 255))][:strokes]
    save("gray_marks.png", layer_of(photo.shape, (np.s_[50, 80], (255, 0, 0, 1)), *visible))
    paint("gray.png").open().put(RED)
    assert colors_in("gray_marks.png") == {*["c03020", "0000ff"][: 1 + strokes]}


def test_marks_survive_a_kill_and_can_be_erased_later(paint, photo):
    server = paint("gray.png")
    server.open().put(RED, BLUE)
    server.process.kill()
    assert load("gray_marks.png").shape == (60, 90, 4)
    tab = paint("gray.png").open()
    assert colors_in(io.BytesIO(tab.ask("POST", "/marks/image").body)) == {"c03020", "2040c0"}
    tab.put(RED | {"color": None})
    assert colors_in("gray_marks.png") == {"2040c0"}
    tab.put(stroke(None, (45, 30), size=200))
    assert not tab.server.open().about["marks"]["painted"]
    tab.put()
    assert colors_in("gray_marks.png") == {"c03020", "2040c0"}


def test_a_late_request_does_not_undo_a_newer_one(paint, photo):
    tab = paint("gray.png").open()
    assert [tab.put(RED, BLUE, revision=2).status, tab.put(RED, revision=1).status] == [200, 200]
    assert colors_in("gray_marks.png") == {"c03020", "2040c0"}


def test_changes_by_others_are_replaced_only_on_request(paint, photo):
    server = paint("gray.png")
    first, second = server.open(), server.open()
    assert [first.put(RED).status, second.ask("GET", "/marks").status] == [200, 409]
    assert second.put(BLUE).status == 409
    assert colors_in("gray_marks.png") == {"c03020"}
    assert second.put(BLUE, replace=True).status == 200
    assert colors_in("gray_marks.png") == {"2040c0"}
    save("gray_marks.png", layer_of(photo.shape, ((5, 5), (1, 2, 3))))
    assert [second.put(BLUE, RED).status, first.put(RED).status] == [409, 409]
    assert b"changed by another" in second.ask("POST", "/result").body
    assert colors_in("gray_marks.png") == {"010203"}


@pytest.mark.parametrize("name", ["copy.png", "gray_marks.png", "layer.tif"])
def test_what_is_no_png_layer_is_read_but_never_written(paint, photo, name):
    copy, patch = np.dstack([gray_of(photo)] * 3), np.s_[25:35, 40:50]
    copy[patch] = 20, 200, 40
    save(name, layer_of(photo.shape, (patch, (20, 200, 40))) if name == "layer.tif" else copy)
    before, kept = snapshot(), f"{Path(name).stem}_marks.png"
    tab = paint(f"gray.png --scribbles {name}").open()
    assert f"--scribbles {name} " in tab.ask("POST", "/command").json()["command"]
    assert kept in tab.about["notes"][0]
    tab.put(RED)
    assert f"--scribbles {kept} " in tab.ask("POST", "/command").json()["command"]
    tab.server.open().put(BLUE)
    assert colors_in(kept) == {"14c828", "c03020", "2040c0"}
    assert before.items() <= snapshot().items()


def test_retouching_is_kept_as_safely_as_marks(paint, photo):
    server = paint("gray.png --guess --set gain=additive")
    first, second = server.open(), server.open()
    assert first.put(RED | {"color": None}, layer="retouch").status == 200
    assert not os.path.exists("gray_retouch.png")
    assert first.put(BLUSH, layer="retouch").status == 200
    assert second.put(BLUSH | {"color": "#010203"}, layer="retouch").status == 409
    assert b"gray_retouch.png was changed" in second.ask("POST", "/result").body
    assert server.open().put(BLUE | {"tool": "soft"}, layer="retouch").status == 200
    server.process.kill()
    assert (colors_in("gray_retouch.png"), load("gray_retouch.png")[30, 45, 3]) == (
        {"e06070", "2040c0"},
        153,
    )
    assert not os.path.exists("gray_marks.png")


@pytest.mark.parametrize("options", ["", "-o gray_retouch.png", "--source gray_retouch.png"])
def test_a_picture_that_has_the_retouching_layers_name_is_left_alone(paint, photo, options):
    save("gray_retouch.png", photo)
    before, tab = snapshot(), paint(f"gray.png --set gain=additive {options}").open()
    assert "--retouch" not in tab.ask("POST", "/command").json()["command"]
    tab.put(BLUSH, layer="retouch")
    assert colors_in("gray_retouch_retouch.png") == {"e06070"}
    assert before.items() <= snapshot().items()


def test_a_layer_keeps_its_profile(paint, photo):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    save("gray_marks.png", layer_of(photo.shape, ((5, 5), (1, 2, 3))), icc_profile=profile)
    paint("gray.png").open().put(RED)
    with Image.open("gray_marks.png") as layer:
        assert layer.info["icc_profile"] == profile
    assert colors_in("gray_marks.png") == {"010203", "c03020"}


def test_a_folder_pairs_marks_as_the_commands_do(paint, photo):
    for name in "10", "2", "broken":
        save(f"keys/{name}.png", gray_of(photo))
    Path("keys/broken.png").write_text("no picture")
    save("keys/2_marks.png", layer_of(photo.shape, ((5, 5), (1, 2, 3))))
    save("keys/2_retouch.png", layer_of(photo.shape, ((5, 5), (1, 2, 3))))
    save("keys/10_color.png", photo)
    save("layers/10.png", layer_of(photo.shape, ((5, 5), (1, 2, 3))))
    server = paint("keys")
    assert server.ask("GET", "session").json()["names"] == ["2.png", "10.png", "broken.png"]
    assert b"keys/broken.png" in server.ask("POST", "pictures/2/drafts").body
    about = server.open(0).about
    assert (about["marks"]["file"], about["output"]) == ("keys/2_marks.png", "keys/color/2.png")
    server = paint("keys --scribbles layers")
    assert [server.open(n).about["marks"]["file"] for n in (0, 1)] == [
        "layers/2_marks.png",
        "layers/10.png",
    ]


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("gray.png --scribbles gray.png", 2, "would overwrite the input gray.png"),
        ("gray.png --scribbles link.png", 2, "would overwrite the input gray.png"),
        ("gray.png -o gray.png", 2, "would overwrite the input gray.png"),
        ("gray.png --source color.png --scribbles color.png", 2, "would overwrite the input"),
        ("gray.png --scribbles color.png -o color.png", 2, "both be written to color.png"),
        ("gray.png --scribbles color.png -o color_marks.png", 2, "both be written"),
        ("gray.png --retouch gray.png", 2, "would overwrite the input gray.png"),
        ("gray.png --scribbles marks.png --retouch marks.png", 2, "both be written to marks.png"),
        ("gray.png --retouch color.png", 1, "color.png: it has no transparency"),
        ("gray.png --retouch square.png", 1, "square.png: its size"),
        ("color.png --guess --recolor", 2, "takes no --guess"),
        ("gray.png --guess --method tv", 2, "method"),
        ("gray.png --scribbles new.jpg", 2, "name a .png"),
        ("gray.png --scribbles square.png", 1, "square.png: its size"),
        ("gray.png --source color.png --recolor", 2, "takes no --source"),
        ("color.png --source gray.png", 1, "gray.png: the source has no color"),
        ("gray.png --regions new.psd", 2, "need a .ora"),
        (". --regions all.ora", 2, "needs a folder for their regions"),
        ("gray.png --regions a.ora -o a.ora", 2, "a.ora"),
        ("gray.png --neutral 5,5", 2, "--neutral needs"),
        ("color.png --old-color restore --neutral 90,5", 1, "color.png"),
        ("color.png --negative --recolor", 2, "takes no --negative"),
        ("gray.png -o -", 2, "not streams"),
        (". --scribbles marks.png", 2, "needs a folder for their marks"),
        ("absent.png", 1, "absent.png: cannot be read"),
    ],
)
def test_bad_words_are_refused_before_serving(cli, photo, line, status, cause):
    os.symlink("gray.png", "link.png")
    save("square.png", scaled(load("marks.png"), 60, 60))
    ending = cli(f"paint {line} --no-browser")
    assert (ending.status, ending.out) == (status, "")
    assert cause in ending.err


def test_a_port_in_use_is_named(cli, paint, photo):
    port = paint("gray.png").url.port
    ending = cli(f"paint gray.png --no-browser --port {port}")
    assert ending.status == 1
    assert f"port {port}: cannot be used" in ending.err


def test_the_missing_extra_is_named(cli, photo, monkeypatch):
    monkeypatch.setattr("huecli.cli.paint.find_spec", lambda name: None)
    assert "the optional extra 'paint'" in cli("paint gray.png").err

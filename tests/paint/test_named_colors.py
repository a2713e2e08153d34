"""Regions of one name share a color, in every picture of a folder."""

from pathlib import Path

import pytest

from huecli.errors import FileError
from huecli.files.layers.colors import read_colors
from huecli.paint.named_colors import NamedColors
from tests.paint.strokes import COAT
from tests.support import gray_of, hue_of, load, save


def test_a_users_file_keeps_its_order_and_comments(tmp_path):
    path = tmp_path / "colors.yaml"
    path.write_text(
        "# The wedding\nCoat: #33415c  # from the museum\n\n'hat: felt': navy\nsofa: red\n"
    )
    colors = NamedColors(["sofa=#010101"], str(path), "")
    assert colors.all() == {"Coat": "#33415c", "hat: felt": "#000080", "sofa": "#010101"}
    added = dict.fromkeys(["no", "1920", "Zoë's # 2", "fauteuil à"], "#0a0b0c")
    colors.update({"coat": "#102030", "HAT: felt": None} | added)
    assert path.read_text("utf-8").startswith(
        '# The wedding\nCoat: "#102030"  # from the museum\n\nsofa: red\n'
    )
    assert [color.name for color in read_colors(path)] == ["Coat", "sofa", *added]


def test_a_file_that_cannot_be_edited_by_lines_is_left_alone(tmp_path):
    path = tmp_path / "colors.yaml"
    path.write_text("{coat: red}")
    colors = NamedColors([], str(path), "")
    with pytest.raises(FileError, match="one name on each line"):
        colors.update({"hat": "#102030"})
    assert (path.read_text(), len(colors.all())) == ("{coat: red}", 2)


def test_a_new_color_reaches_a_picture_that_is_not_open(paint, photo):
    for name in "a", "b":
        save(f"album/{name}.png", gray_of(photo))
    server = paint("album --preset fast")
    server.open(1).put_regions(COAT)
    server.ask("POST", "pictures/1/result").json()
    server.ask("PUT", "colors", colors={"sofa": "#010203"}).json()
    assert server.ask("GET", "results").json()["states"] == ["unsaved", "saved"]
    server.ask("PUT", "colors", colors={"Coat": "#a03020"}).json()
    assert Path("album/region_colors.yaml").exists()

    server = paint("album --preset fast")
    assert server.ask("GET", "session").json()["colors"]["Coat"] == "#a03020"
    assert server.ask("GET", "results").json()["states"] == ["unsaved", "outdated"]
    server.ask("POST", "pictures/1/result").json()
    assert hue_of(load("album/color/b.png")[42, 30]) == pytest.approx(7, abs=3)

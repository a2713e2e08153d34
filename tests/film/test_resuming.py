"""A resumed folder of frames comes from one model."""

import os
from pathlib import Path

import pytest
from PIL import Image

from huecli.film import run as film_run
from tests.support import gray_of, save, scaled


def label(path):
    with Image.open(path) as image:
        image.load()
        return image.info["huecli model"]


@pytest.fixture
def run(cli, photo, monkeypatch):
    """Color four frames into a folder, and return their files' bytes."""
    for number in range(4):
        save(f"film/{number}.png", gray_of(scaled(photo, 45, 30)))

    def call(words="", backbone=False, out="out"):
        monkeypatch.setenv("HUECLI_WITHOUT", "" if backbone else "dinov2-small")
        status, _, call.err = cli(f"colorize-film film --guess --skip-existing {words} -o {out}")
        assert status == 0
        return [path.read_bytes() for path in sorted(Path(out).iterdir())]

    return call


@pytest.mark.backbone
@pytest.mark.parametrize("at_first", [False, True])
def test_the_backbone_has_come_or_gone(run, at_first):
    finished = run(backbone=at_first)
    assert run(backbone=not at_first) == finished
    os.remove("out/3.png")
    resumed = run(backbone=not at_first)
    assert "out: 3 of its frames are colored again" in run.err
    assert resumed == run(backbone=not at_first, out="whole") != finished


def test_other_weights_are_another_model_also_outside_an_excerpt(run, monkeypatch):
    run("--frames 0-1")
    assert label("out/0.png").startswith("no backbone, weights ")
    monkeypatch.setattr(film_run, "of_model", lambda command: "retrained")
    run("--frames 2-3")
    assert "out: 2 of its other frames come from another model" in run.err
    run()
    assert [label(path) for path in Path("out").iterdir()] == ["retrained"] * 4


def test_the_same_model_and_a_users_own_frame_are_left_alone(run, photo):
    run("--frames 0-0")
    save("out/1.png", photo)
    before = [os.stat(f"out/{number}.png").st_mtime_ns for number in range(2)]
    assert len(run()) == 4
    assert [os.stat(f"out/{number}.png").st_mtime_ns for number in range(2)] == before
    assert "colored again" not in run.err

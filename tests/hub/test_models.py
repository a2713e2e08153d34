"""Getting the models, and doing without them. Every hub here is a mock on the loopback address."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import huecli
from huecli.errors import FileError
from huecli.hub import models, pinned
from huecli.hub.models import BACKBONE, SEGMENTER
from tests.support import (
    PROGRAM,
    chroma_of,
    gray_of,
    grid_hints,
    hue_of,
    load,
    psnr,
    sample,
    save,
    scaled,
)

REAL = BACKBONE.named_path() or BACKBONE.cached_path()
COLORIZE = "colorize gray.png -o out.png --json"


def used(out):
    return [json.loads(line)["parameters"]["backbone"] for line in out.splitlines()]


def place():
    BACKBONE.cached_path().parent.mkdir(parents=True)
    shutil.copy(REAL, BACKBONE.cached_path())


@pytest.mark.backbone
def test_the_first_run_downloads_it_once_and_says_so(hub, cli, photo):
    hub.ways = ["serves"]
    hub.body = REAL.read_bytes()
    status, out, err = cli(f"{COLORIZE} --progress")
    assert (status, used(out)) == (0, ["dinov2-small"])
    assert err.count("note: downloading facebook/dinov2-small (88 MB)") == 1
    assert "downloading: 100%" in err
    assert {path for path, *_ in hub.asked} == {
        f"/facebook/dinov2-small/resolve/{BACKBONE.revision}/model.safetensors"
    }
    assert not any("torch" in str(headers).lower() for _, headers, _ in hub.asked)
    hub.asked.clear()
    assert cli("model") == (0, f"{BACKBONE.cached_path()}\n", "")
    assert json.loads(cli("model --json").out)["path"] == str(BACKBONE.cached_path())
    assert hub.asked == []


@pytest.mark.backbone
def test_a_cached_file_is_read_once_and_needs_no_client(hub, photo, tmp_path, monkeypatch):
    place()
    done = subprocess.run(
        [PROGRAM[0], "-X", "importtime", *PROGRAM[1:], *COLORIZE.split()],
        cwd=tmp_path, capture_output=True, text=True,
    )  # fmt: skip
    assert (used(done.stdout), hub.asked) == (["dinov2-small"], [])
    assert "huggingface_hub" not in done.stderr
    monkeypatch.delattr(pinned.hashlib, "file_digest")
    assert BACKBONE.matches(BACKBONE.cached_path())


@pytest.mark.parametrize(("way", "cause"), [(403, "403"), ("hangs", "sent nothing")])
def test_a_folder_is_colored_without_it_and_one_note(hub, cli, photo, monkeypatch, way, cause):
    hub.ways = [way]
    monkeypatch.setattr(models, "BRIEFLY", 0.5 if way == "hangs" else 60)
    for name in "ab":
        save(f"in/{name}.png", gray_of(photo))
    status, out, err = cli("colorize in -o out --json --jobs 2")
    [note] = [line for line in err.splitlines() if "huecli model" in line]
    assert (status, used(out)) == (0, [None, None])
    assert cause in note
    assert chroma_of(load("out/b.png")).mean() > 3


def test_the_model_command_fails_with_the_cause(hub, cli, monkeypatch):
    status, out, err = cli("model")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "facebook/dinov2-small: it cannot be downloaded: 403" in err
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    hub.asked.clear()
    assert "HF_HUB_OFFLINE forbids" in cli("model").err
    assert hub.asked == []


@pytest.mark.backbone
def test_the_model_command_outlasts_a_busy_hub_and_replaces_a_damaged_copy(hub, cli):
    BACKBONE.cached_path().parent.mkdir(parents=True)
    BACKBONE.cached_path().write_bytes(b"cut short")
    hub.ways = [429, "serves"]
    hub.body = REAL.read_bytes()
    assert cli("model").status == 0
    assert BACKBONE.cached_path().stat().st_size == BACKBONE.size


def test_wrong_usage_is_told_before_any_download(hub, cli, photo):
    assert (cli("colorize gray.png -o gray.png").status, hub.asked) == (2, [])


def test_a_program_asks_a_refusing_hub_only_once(hub, photo, caplog):
    for _ in range(2):
        huecli.colorize(gray_of(photo))
    assert len(hub.asked) == 1
    assert "huecli model" in caplog.text


@pytest.mark.parametrize(
    "line",
    [
        "specify color.png --curve 2",
        "regularize color.png",
        "colorize-scribbles gray.png --scribbles marks.png --set features=plain",
        "colorize-scribbles color.png --scribbles marks.png --recolor --preset fast",
        "colorize-scribbles gray.png --scribbles marks.png --preset paper --iterations 2",
        "colorize-exemplar gray.png --source color.png --scribbles marks.png --set features=plain",
        "colorize-exemplar gray.png --source color.png --preset paper --iterations 2",
        "colorize-film film --key 0=color.png --scribbles 1=marks.png --set features=plain",
    ],
)
def test_what_does_not_need_it_asks_for_nothing(hub, cli, photo, line):
    for number in range(2):
        save(f"film/{number}.png", gray_of(photo))
    status, out, err = cli(f"{line} -o out --json")
    assert (status, used(out), hub.asked) == (0, [None], [])
    assert "huecli model" not in err


@pytest.mark.backbone
def test_a_named_folder_is_used_and_must_hold_the_very_file(hub, cli, photo, monkeypatch):
    monkeypatch.setenv("HUECLI_MODEL", str(REAL.parent))
    assert used(cli(COLORIZE).out) == ["dinov2-small"]
    monkeypatch.setenv("HUECLI_MODEL", ".")
    status, _, err = cli(COLORIZE)
    assert (status, "model.safetensors: No such file" in err) == (1, True)
    Path(pinned.FILE_NAME).write_bytes(REAL.read_bytes()[:-1] + b"x")
    status, _, err = cli(COLORIZE)
    assert (status, "not the file of facebook/dinov2-small" in err) == (1, True)
    assert hub.asked == []


def test_a_worker_that_lacks_it_fails_rather_than_do_without(hub):
    with pytest.raises(FileError, match="'huecli model' on every machine"):
        models._tensors.__wrapped__(BACKBONE)


@pytest.mark.backbone
def test_a_resumed_film_does_not_mix_shots_with_and_without_it(hub, cli, photo, monkeypatch):
    def run():
        out = cli(
            "colorize-film film --key 0=color.png --keep-shots --skip-existing --json -o a.mkv"
        )
        return json.loads(out.out)["status"], *used(out.out)

    for number in range(3):
        save(f"film/{number}.png", gray_of(photo))
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    assert [run(), run()] == [("ok", None), ("skipped", None)]
    place()
    assert run() == ("ok", "dinov2-small")


def test_without_it_strokes_sources_and_the_guess_still_work(hub, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    cat = scaled(sample("chelsea"), 226, 150)
    dots = grid_hints(cat)
    dots[::2, :, 3] = dots[:, ::2, 3] = dots[5::20, :, 3] = dots[:, 5::20, 3] = 0
    assert psnr(huecli.colorize_scribbles(gray_of(cat), dots), cat) > 32
    assert psnr(huecli.colorize_exemplar(gray_of(cat[:, 113:]), cat[:, :113]), cat[:, 113:]) > 27
    face = huecli.colorize(sample("astronaut_gray"))[110:135, 200:250].mean(axis=(0, 1))
    assert 5 < hue_of(face) < 45
    assert chroma_of(face) > 10


def test_without_the_segmenter_a_note_names_the_masker_and_the_remedy(hub):
    notes = []
    assert not models.is_at_hand(SEGMENTER, notes.append)
    [note] = notes
    assert "own masker does the selecting" in note
    assert "'huecli model --all' fetches it" in note


@pytest.mark.backbone
def test_a_named_folder_may_lack_the_segmenter_but_not_hold_another_file(hub, cli, monkeypatch):
    monkeypatch.setenv("HUECLI_MODEL", ".")
    shutil.copy(REAL, ".")
    notes = []
    assert not models.is_at_hand(SEGMENTER, notes.append)
    assert str(Path("sam2.1-hiera-tiny", "model.safetensors")) in notes[0]
    status, out, err = cli("model --all")
    assert (status, out) == (0, f"{BACKBONE.named_path()}\n")
    assert "nothing is downloaded" in err
    SEGMENTER.named_path().parent.mkdir()
    SEGMENTER.named_path().write_bytes(b"cut short")
    with pytest.raises(FileError, match="damaged"):
        models.is_at_hand(SEGMENTER, notes.append)
    assert hub.asked == []


@pytest.mark.backbone
@pytest.mark.segmenter
def test_all_prints_a_line_for_each_model(cli):
    first, second = map(json.loads, cli("model --all --json").out.splitlines())
    assert (first["backbone"], second["segmenter"]) == ("dinov2-small", "sam2.1-hiera-tiny")
    assert cli("model --all").out.splitlines() == [first["path"], second["path"]]
    assert cli("model").out.splitlines() == [first["path"]]


@pytest.mark.backbone
@pytest.mark.segmenter
@pytest.mark.parametrize("kept", [BACKBONE, SEGMENTER])
def test_another_process_can_be_kept_to_the_models_of_this_one(kept, monkeypatch):
    monkeypatch.setattr(os, "environ", models.environment_with_only([kept, None]))
    assert [model for model in models.MODELS if models.is_at_hand(model, print)] == [kept]

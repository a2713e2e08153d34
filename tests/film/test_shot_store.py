"""Finished shots outlive whatever ends their run, and are reused only if nothing changed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from huecli.batch import workers
from huecli.errors import FileError
from huecli.files.replacing import mark_outdated
from huecli.film import fingerprint, outputs, plan
from huecli.film import run as film_run
from tests.batch.test_workers import needs_fork
from tests.clips import dialogue
from tests.files.film.reels import film_of, make
from tests.support import ROOT, needs_program, save
from tests.systems import needs_posix

pytestmark = needs_fork
COLORS, GRAYS = (frames[:, ::2, ::2] for frames in dialogue())
LINE = "colorize-film gray --preset fast --key keys --jobs 1 --json"
STORE = Path(".out.mp4.shots")
# The program, with a third shot that waits until it is told to go on.
STALLING = """
import os, time
from huecli.batch import workers
from huecli.cli.main import main
from huecli.batch import workers
from huecli.film import outputs

def write_part(path, target, frames, numbers, run, real=outputs.write_part):
    def stalled():
        open("stalled", "w").close()
        while not os.path.exists("go"):
            time.sleep(0.01)
        yield from frames
    real(path, target, stalled() if numbers.start == 16 else frames, numbers, run)

outputs.write_part = write_part
main()
"""


@pytest.fixture
def run(cli):
    """Color the dialogue, and return the first letter of each shot's status."""
    for number, gray in enumerate(GRAYS):
        save(f"gray/{number}.png", gray)
    for number in 3, 12, 20, 28:
        save(f"keys/{number}.png", COLORS[number])

    def call(words="--skip-existing", out="out.mp4"):
        call.ending = cli(f"{LINE} {words} -o {out}")
        return "".join(json.loads(line)["status"][0] for line in call.ending.out.splitlines())

    return call


@pytest.fixture
def stalled(run):
    words = [sys.executable, "-c", STALLING, *LINE.split(), "-o", "out.mp4"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while not Path("stalled").exists():
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.01)
        yield process
        process.kill()


def is_as_one_run(run, words=""):
    run(words, "whole.mp4")
    return Path("out.mp4").read_bytes() == Path("whole.mp4").read_bytes()


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.isolated
@needs_posix
def test_a_stopped_run_goes_on(run, stalled, stop):
    stalled.send_signal(getattr(signal, stop))
    err = stalled.communicate()[1].decode()
    assert stop == "SIGKILL" or "2 finished shots are kept for --skip-existing in" in err
    assert (run(), is_as_one_run(run)) == ("ssoo", True)
    assert not list(Path().glob(".*"))


def test_a_second_run_leaves_a_live_one_alone(run, stalled):
    before = sorted(os.listdir(STORE))
    assert (run(""), run.ending.status, sorted(os.listdir(STORE))) == ("", 1, before)
    assert "out.mp4: another run is writing it" in run.ending.err
    Path("go").touch()
    stalled.communicate()
    assert (stalled.returncode, is_as_one_run(run)) == (0, True)


@pytest.mark.parametrize(
    ("step", "first", "second"), [("part", "ofoo", "soss"), ("video", "oooo", "ssss")]
)
def test_a_failure_costs_no_finished_shot(run, monkeypatch, step, first, second):
    real = getattr(outputs, f"write_{step}")

    def fail(*given):
        if step == "video" or given[3].start == 8:
            raise FileError("out.mp4", "the disk is full")
        real(*given)

    with monkeypatch.context() as patched:
        patched.setattr(outputs, f"write_{step}", fail)
        assert (run(""), run.ending.status, Path("out.mp4").exists()) == (first, 1, False)
    assert "the disk is full" in run.ending.err
    assert (run(), STORE.exists(), is_as_one_run(run)) == (second, False, True)


def test_kept_shots_are_colored_again_only_where_something_changed(run):
    for number in 20, 28:
        os.remove(f"keys/{number}.png")
    assert (run("--keep-shots"), f"{STORE} (" in run.ending.err) == ("oooo", True)
    assert "delete that folder" in run.ending.err
    os.rename("keys/12.png", "elsewhere.png")
    assert run("--skip-existing --key 12=elsewhere.png") == "ssss"
    os.rename("elsewhere.png", "keys/12.png")
    save("keys/28.png", COLORS[28])
    assert run() == "ssso"
    save("keys/3.png", COLORS[3] // 2 + GRAYS[3, ..., None] // 2)
    assert run() == "osos"  # the third shot borrows that key
    save("gray/9.png", GRAYS[9] ^ 1)
    assert run() == "soss"
    [last] = STORE.glob("000024-*")
    os.truncate(last, last.stat().st_size - 1)
    assert (run(), len(list(STORE.glob("0*"))), is_as_one_run(run)) == ("ssso", 4, True)


@pytest.mark.parametrize(
    "change", ["--saturation 1.1", "--set quality=20", "--fps 25", "--depth 16"]
)
def test_other_settings_reuse_nothing(run, change):
    run("--keep-shots --frames 0-7")
    assert run("--skip-existing --frames 0-7") == "s"
    assert run(f"--skip-existing --frames 0-7 {change}") == "o"


def test_a_trial_of_some_frames_leaves_the_other_shots(run):
    run("--keep-shots")
    assert (run("--frames 10-13"), run()) == ("o", "ssss")


def test_a_finished_video_without_its_shots_is_left_alone(run):
    Path("out.mp4").write_bytes(b"finished")
    assert (run(), Path("out.mp4").read_bytes()) == ("ssss", b"finished")
    assert "--keep-shots" in run.ending.err


def test_other_code_or_weights_reuse_nothing(run, monkeypatch):
    copy = Path(shutil.copytree(ROOT / "huecli", "copy", ignore=shutil.ignore_patterns("__pyc*")))
    line = "--skip-existing --keep-shots --frames 2-3"
    assert run(line) == "o"
    monkeypatch.setattr(plan, "of_program", partial(fingerprint.of_program, copy))
    assert run(line) == "s"
    for path in max(copy.rglob("*"), key=os.path.getsize), copy / "core" / "color" / "render.py":
        path.write_bytes(path.read_bytes()[::-1])
        assert run(line) == "o"


@pytest.mark.parametrize("out", ["out.mp4", "out.mov", "out.mkv"])
def test_a_trial_passes_for_no_other_frames(run, out):
    assert (run("--frames 2-3", out), run("--skip-existing --frames 2-3", out)) == ("o", "s")
    assert (run("--skip-existing --frames 4-5", out), run.ending.status) == ("", 1)
    assert "it has frames 2-3 and not frames 4-5; choose another name" in run.ending.err
    assert (run(out=out), film_of(out).total) == ("oooo", 32)
    assert f"{out}: colored again" in run.ending.err
    assert (run("--skip-existing --frames 2-3", out), film_of(out).total) == ("", 32)
    assert "it has 32 frames and not 2" in run.ending.err


@pytest.mark.parametrize("left", ["kept shots", "a killed run's folder", "a mark"])
def test_a_trial_spares_a_finished_film_whatever_lies_beside_it(run, left):
    run("--keep-shots" if left == "kept shots" else "")
    if left == "a mark":
        mark_outdated(["out.mp4"])
    else:
        STORE.mkdir(exist_ok=True)
    before = Path("out.mp4").read_bytes()
    assert (run("--skip-existing --frames 0-3"), run.ending.status) == ("", 1)
    assert "it has 32 frames and not 4" in run.ending.err
    assert Path("out.mp4").read_bytes() == before


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("out", ["out.mkv", "out"])
@pytest.mark.parametrize("step", [(workers, "in_worker"), (film_run, "_done")])
def test_what_a_stopped_run_was_to_replace_is_not_finished(run, monkeypatch, step, out):
    def result(name):
        return Path(name, "3.png" if Path(name).is_dir() else "").read_bytes()

    line = "--frames 2-3"
    run(line, out)
    older = result(out)
    assert (run(f"{line} --key none.png", out), run(f"{line} --skip-existing", out)) == ("", "s")
    save("keys/3.png", COLORS[3] // 2 + GRAYS[3, ..., None] // 2)
    with monkeypatch.context() as patched:
        patched.setattr(*step, interrupt)
        assert (run(line, out), run.ending.status, result(out)) == ("", 130, older)
    assert [run(f"{line} --skip-existing", out) for _ in range(2)] == ["o", "s"]
    run(line, f"new-{out}")
    assert older != result(out) == result(f"new-{out}")
    assert not list(Path().rglob(".*"))


@needs_program("ffmpeg")
def test_sound_that_does_not_fit_is_refused_before_any_coloring(cli):
    many = "-filter_complex [1]asplit=20,amerge=inputs=20"
    make("a.mov", f"-c:v mjpeg {many}", GRAYS, sound="pcm_s16le")
    save("key.png", COLORS[3])
    status, out, err = cli("colorize-film a.mov --key 3=key.png --json -o out.mp4")
    assert (status, out, sorted(os.listdir())) == (1, "", ["a.mov", "key.png"])
    assert "sound of 20 channels" in err

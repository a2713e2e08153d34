"""What only a real process shows: pipes, terminals, signals, limits and the kernel cache."""

import io
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import huecli
from tests.support import PROGRAM, ROOT, SAMPLES, load
from tests.systems import WINDOWS, needs_posix

if not WINDOWS:
    import resource

pytestmark = pytest.mark.usefixtures("cli", "photo")


def start(line, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*PROGRAM, *line.split()], **pipes | options)


def test_commands_chain_through_pipes(photo):
    with (
        open("color.png", "rb") as file,
        start("specify - --luminance 90 -o -", stdin=file) as first,
    ):
        out, err = start("specify - --luminance gray.png -o -", stdin=first.stdout).communicate()
    assert err == b""
    assert (
        load(io.BytesIO(out)) == huecli.specify(huecli.specify(photo, 90), load("gray.png"))
    ).all()


@pytest.mark.parametrize(
    "line", ["specify color.png --equalize -o -", "hue . --json -o out", "presets paper"]
)
def test_a_closed_pipe_is_quiet(line):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(line, stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == (b"", 1)


@needs_posix
def test_image_bytes_never_go_to_a_terminal():
    ours, terminal = os.openpty()
    process = start("specify color.png --equalize -o -", stdout=terminal)
    assert (b"terminal" in process.communicate()[1], process.returncode) == (True, 2)
    os.close(ours)
    os.close(terminal)


def test_a_name_outside_the_outputs_encoding_is_spelled_out():
    os.mkdir("frames")
    shutil.copy("gray.png", "frames/写真.png")
    western = os.environ | {"PYTHONIOENCODING": "cp1252"}  # as Windows has it for a pipe or a file
    listing = start("shots frames", env=western)
    assert b"\\u5199\\u771f" in listing.communicate()[0]
    assert listing.returncode == 0
    failing = start("specify 写真.png --equalize -o out.png", env=western)
    assert b"\\u5199\\u771f.png: cannot be read" in failing.communicate()[1]


@needs_posix
def test_a_failed_write_leaves_the_earlier_result():
    Path("out.png").write_text("earlier")
    before = sorted(os.listdir())
    process = start(
        "specify color.png --equalize -o out.png",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert b"out.png: cannot be written" in process.communicate()[1]
    assert (process.returncode, sorted(os.listdir()), Path("out.png").read_text()) == (
        1,
        before,
        "earlier",
    )


@pytest.mark.parametrize("moment", [b"solving", b"compiling"])
@needs_posix
def test_ctrl_c_stops_a_solver_and_leaves_nothing(moment, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} if moment == b"compiling" else {}
    shutil.copy(SAMPLES / "coffee.png", "in.png")
    line = (
        "regularize in.png --method tv --iterations 1e9 --set tolerance=0 --progress -o out/a.png"
    )
    process, seen = start(line, env=os.environ | cache), b""
    while moment not in seen:
        seen += process.stderr.read1() or pytest.fail(seen.decode())
    process.send_signal(signal.SIGINT)
    err = process.communicate(timeout=60)[1]
    assert (process.returncode, b"Traceback" in err, Path("out").exists()) == (130, False, False)


@pytest.mark.parametrize(
    ("line", "absent"),
    [
        ("--help", "numpy"),
        ("colorize-scribbles --help", "numpy"),
        ("specify color.png --equalize -o a.png", "llvmlite"),
        ("colorize-scribbles gray.png --scribbles marks.png -o a.png", "numba"),
        ("colorize gray.png --source color.png --scribbles marks.png -o a.png", "numba"),
        ("colorize-exemplar gray.png --source color.png --preset paper -o a.png", "numba"),
        (f"sensors optimize {SAMPLES / 'oklab_hue_lines.csv'} --sets 1000", "numba"),
    ],
)
def test_heavy_libraries_are_imported_only_when_needed(cli, line, absent):
    cli(line)  # a first run compiles
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *PROGRAM[1:], *line.split()],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, f" {absent}\n" in done.stderr, " click\n" in done.stderr) == (
        0,
        False,
        True,
    )


@needs_posix
def test_first_runs_at_once_in_an_install_that_cannot_be_written(tmp_path):
    """Files stand where the cache folders would go, which stops root too."""
    for name in "huecli", "configs":
        shutil.copytree(ROOT / name, name, ignore=shutil.ignore_patterns("__pycache__"))
    for package in list(Path("huecli").rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    Path("temporary").mkdir()
    blocked = str(tmp_path / "color.png")
    environment = {
        "HOME": blocked,
        "XDG_CACHE_HOME": blocked,
        "TMPDIR": str(tmp_path / "temporary"),
    }
    line = "regularize color.png --set noise=9 -o "
    firsts = [start(f"{line} {n}.png", env=environment) for n in range(3)]
    notices = [process.communicate()[1].count(b"compiling kernels") for process in firsts]
    assert (max(notices), [process.returncode for process in firsts]) == (1, [0, 0, 0])
    assert start(f"{line} 3.png", env=environment).communicate() == (b"", b"")
    assert len({Path(f"{n}.png").read_bytes() for n in range(4)}) == 1

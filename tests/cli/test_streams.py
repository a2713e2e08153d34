"""Standard streams as shells and other programs give them."""

import contextlib
import io
import json
import os
import socket
import subprocess
from pathlib import Path

import pytest

from huecli.files import origin
from tests.support import PROGRAM, SAMPLES, load, noise_image, save
from tests.systems import needs_posix

pytestmark = pytest.mark.usefixtures("cli", "photo")


def shell(line):
    """Run a command line with a shell's redirections."""
    words = ["sh", "-c", f'exec "$@" {line}', "sh", *PROGRAM]
    return subprocess.run(words, capture_output=True, timeout=300)


def through_sockets(line, data, blocking=True):
    """Run a command as Node does, and return its status and output."""
    ours, theirs = socket.socketpair()
    theirs.setblocking(blocking)
    with ours:
        with theirs:
            process = subprocess.Popen([*PROGRAM, *line.split()], stdin=theirs, stdout=theirs)
        ours.sendall(data)
        ours.shutdown(socket.SHUT_WR)
        with ours.makefile("rb") as file:
            out = file.read()
    return process.wait(), out


@pytest.mark.parametrize("name", ["-", "/dev/stdout", "/dev/fd/1", "link.png", "/dev/fd/5 5>&1"])
@needs_posix
def test_standard_output_is_appended_to_under_any_name(photo, name):
    os.symlink("/dev/stdout", "link.png")
    Path("log").write_bytes(b"earlier")
    assert shell(f">>log specify color.png --curve 1 -o {name}").returncode == 0
    written = Path("log").read_bytes()
    assert written.startswith(b"earlier")
    assert (load(io.BytesIO(written.removeprefix(b"earlier"))) == photo).all()


@needs_posix
def test_two_names_of_standard_output_clash(cli):
    line = "colorize-scribbles gray.png --scribbles marks.png --save-marks /dev/stdout -o -"
    assert "would both be written" in cli(line).err


@pytest.mark.parametrize("redirection", ["2>&-", "2</dev/null", "<&- >&- 2>&-"])
@needs_posix
def test_a_run_needs_no_standard_error(redirection):
    assert shell(f"specify . --equalize --progress -o out {redirection}").returncode == 0
    assert sorted(os.listdir("out")) == ["color.png", "gray.png", "marks.png"]


@needs_posix
def test_without_standard_error_the_status_tells_and_the_output_stays_clean():
    done = shell("specify absent.png --equalize -o - 2>&-")
    assert (done.returncode, done.stdout) == (1, b"")


@needs_posix
def test_a_closed_standard_output_is_refused():
    done = shell("specify color.png --equalize -o - >&-")
    assert (done.returncode, b"standard output is closed" in done.stderr) == (2, True)


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
@needs_posix
def test_a_table_comes_through_a_socket(cli, name):
    table = SAMPLES / "oklab_hue_lines.csv"
    status, out = through_sockets(f"sensors evaluate {name} --json", table.read_bytes())
    assert (status, json.loads(out)) == (0, json.loads(cli("sensors evaluate --json", table).out))


@pytest.mark.parametrize("blocking", [True, False])
@needs_posix
def test_an_image_goes_through_sockets(blocking):
    pixels = noise_image(700, 700, 3)  # more than a socket holds
    data = Path(save("noise.png", pixels)).read_bytes()
    status, out = through_sockets("specify /dev/stdin --curve 1 -o /dev/stdout", data, blocking)
    assert status == 0
    assert (load(io.BytesIO(out)) == pixels).all()


@pytest.mark.parametrize(
    ("start", "cause", "most"),
    [
        (b"", "not an image", 10**7),
        (b"%PDF-1.4", "PDF", 10**7),
        (b"\x89PNG\r\n\x1a\n", "limit of 100 MB", origin.LEAST_STREAM_LIMIT + 10**7),
    ],
)
def test_an_endless_stream_is_refused(start, cause, most):
    words = [*PROGRAM, "specify", "-", "--equalize", "--max-pixels", "1MP", "-o", "out.png"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as child:
        sent = child.stdin.write(start)
        with contextlib.suppress(OSError):  # a broken pipe, which Windows calls invalid
            while sent < most:
                sent += child.stdin.write(bytes(10**6))
        err = child.communicate()[1].decode()
    assert (child.returncode, err.count("\n"), sent < most) == (1, 1, True)
    assert "standard input" in err
    assert cause in err

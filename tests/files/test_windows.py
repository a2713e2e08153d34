"""Windows' rules for files. `make test-wine` runs these tests on Linux."""

import os
import stat
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from huecli.files import windows
from huecli.files.folders import images_in
from huecli.files.replacing import replace_file
from tests.support import PROGRAM, save

pytestmark = [
    pytest.mark.skipif(sys.platform != "win32", reason="these are Windows' rules"),
    pytest.mark.usefixtures("cli", "photo"),
]
BEFORE = ["color.png", "gray.png", "marks.png"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("nul.png", "reserves the name nul.png"),
        ("gray.png:new.png", "allows no :"),
        ("*.png", "allows no *"),
        ('old prints"', 'allows no "'),  # what cmd.exe makes of "old prints\"
        ("out./a.png", "ends in a dot"),
    ],
)
def test_a_name_that_would_lose_the_result_is_refused(cli, name, cause):
    status, _, err = cli("specify color.png --equalize -o", name)
    assert status == 2
    assert cause in err
    assert sorted(os.listdir()) == BEFORE


def test_a_result_may_be_thrown_away(cli):
    assert cli("specify color.png --equalize -o NUL").status == 0
    words = [*PROGRAM, "specify", "color.png", "--equalize", "-o", "-"]
    assert subprocess.run(words, stdout=subprocess.DEVNULL).returncode == 0
    assert sorted(os.listdir()) == BEFORE


def test_names_that_differ_only_by_case_are_one_file(cli, photo):
    assert "would overwrite the input" in cli("specify color.png --equalize -o COLOR.PNG").err
    save("other/Color.png", photo)
    assert "would both be written" in cli("specify color.png other --equalize -o out").err


def test_a_result_that_a_viewer_holds_stays_and_the_error_says_why(cli, monkeypatch):
    monkeypatch.setattr(windows, "RELEASE_SECONDS", 0.2)
    Path("out.png").write_text("earlier")
    with open("out.png") as viewer:
        status, _, err = cli("specify color.png --equalize -o out.png")
        assert viewer.read() == "earlier"
    assert status == 1
    assert "out.png: cannot be written: another program has it open; close it" in err
    assert sorted(os.listdir()) == [*BEFORE, "out.png"]


def test_a_file_that_is_held_for_a_moment_is_replaced(monkeypatch):
    monkeypatch.setattr(windows, "RELEASE_SECONDS", 60)
    with open("gray.png") as scanner:
        threading.Timer(0.3, scanner.close).start()
        replace_file("gray.png", b"new", "run")
    assert Path("gray.png").read_bytes() == b"new"


def test_a_read_only_result_stays_and_leaves_no_partial_file(cli):
    os.chmod("gray.png", stat.S_IREAD)
    assert "it is read-only" in cli("specify color.png --equalize -o gray.png").err
    assert sorted(os.listdir()) == BEFORE


def test_a_folder_with_the_hidden_attribute_is_passed_over(photo):
    import ctypes

    save("$RECYCLE.BIN/deleted.png", photo)
    assert ctypes.windll.kernel32.SetFileAttributesW("$RECYCLE.BIN", stat.FILE_ATTRIBUTE_HIDDEN)
    assert [path.name for path in images_in(Path(), recursive=True)] == BEFORE

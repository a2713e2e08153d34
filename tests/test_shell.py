"""Printed commands reach a program as the words that they were made of."""

import json
import subprocess
import sys

import pytest

from huecli import shell
from huecli.shell import quote_command

WORDS = [
    "scan.png", "my scan.png", "grandma's (1).png", "a&b^c;d.png", "out[1].png", "10,20",
    "sky=#3070c0", "C:\\old prints\\", "100% and %PATH% $HOME `x`.png", "Größe 写真.png", "",
]  # fmt: skip


def test_the_system_shell_gives_back_the_words():
    echo = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))"]
    line = quote_command([*echo, *WORDS], "cmd" if sys.platform == "win32" else "posix")
    printed = subprocess.run(line, shell=True, capture_output=True, check=True).stdout
    assert json.loads(printed) == WORDS


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        ("C:\\scans\\1.png", "C:\\scans\\1.png"),
        ("grandma's scan.png", '"grandma\'s scan.png"'),
        (".[film]", '".[film]"'),
        ("10,20", '"10,20"'),
        ("old prints\\", '"old prints\\\\"'),
    ],
)
def test_usual_words_are_written_alike_for_both_windows_shells(word, quoted):
    assert quote_command([word], "cmd") == quote_command([word], "powershell") == quoted


def test_neither_windows_shell_finds_a_variable_in_a_name():
    assert quote_command(["it's $5.png"], "powershell") == "'it''s $5.png'"
    assert quote_command(["a %OS%.png"], "cmd") == '"a "%"OS"%".png"'


@pytest.mark.parametrize(
    ("platform", "variables", "expected"),
    [
        ("darwin", ["PROMPT"], "posix"),
        ("win32", ["PROMPT"], "cmd"),
        ("win32", [], "powershell"),
        ("win32", ["MSYSTEM", "PROMPT"], "posix"),
    ],
)
def test_the_shell_is_told_by_its_variables(monkeypatch, platform, variables, expected):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        for name in "PROMPT", "MSYSTEM":
            patch.delenv(name, raising=False)
        for name in variables:
            patch.setenv(name, "set")
        found = shell.current_shell()
    assert found == expected

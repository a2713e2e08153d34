"""What tests need to run on Windows too."""

import os
import sys

import pytest

WINDOWS = sys.platform == "win32"

needs_posix = pytest.mark.skipif(WINDOWS, reason="needs POSIX signals, modes, devices or a shell")
needs_symlinks = pytest.mark.skipif(WINDOWS, reason="Windows lets few users make symbolic links")
needs_windows = pytest.mark.skipif(not WINDOWS, reason="needs Windows; see `make test-wine`")


def native(text):
    """Return a path, or a message that has some, with this system's separators."""
    return text.replace("/", os.sep)

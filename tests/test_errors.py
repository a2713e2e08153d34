"""Whatever goes wrong, and wherever, ends in one line that says so."""

import errno
import os

import pytest

from huecli.batch import work
from huecli.cli import compare
from huecli.files import film, reading
from huecli.film import assignment
from tests.batch.test_workers import needs_fork
from tests.support import load, save

pytestmark = pytest.mark.isolated
UNMAPPED = "lib.so: failed to map segment from shared object"
FILM = "colorize-film film --key color.png -o out"


def raising(error, cause=None):
    def fail(*_):
        error.__context__ = cause
        raise error

    return fail


@pytest.fixture
def error_of(cli, photo, monkeypatch):
    save("film/0.png", load("gray.png"))

    def call(line, module, name, fail):
        monkeypatch.setattr(module, name, fail)
        status, _, err = cli(line)
        assert (status, err.count("\n")) == (1, 1)
        return err

    return call


each_place = pytest.mark.parametrize(
    ("place", "name"),
    [
        (("hue color.png -o out.png", work, "write_image"), "color.png: "),
        ((FILM, assignment, "place"), "film: "),
        ((FILM, film, "import_module"), ""),
        (("compare color.png gray.png", compare, "_measure"), "color.png against gray.png: "),
    ],
    ids=["a job", "placing keys", "an import", "compare"],
)


@needs_fork
@each_place
@pytest.mark.parametrize(
    "fail",
    [
        raising(MemoryError()),
        raising(RuntimeError("can't start new thread")),
        raising(ImportError(UNMAPPED)),
        raising(OSError("Could not find/load shared object file"), OSError(UNMAPPED)),
        raising(OSError(errno.ENOMEM, os.strerror(errno.ENOMEM))),
    ],
)
def test_a_lack_of_memory_is_called_so(error_of, place, name, fail):
    assert f"error: {name}out of memory" in error_of(*place, fail)


@needs_fork
def test_a_decoder_without_memory_is_not_taken_for_a_damaged_file(error_of):
    place = "hue color.png -o out.png", reading, "open_stored"
    assert "color.png: out of memory" in error_of(*place, raising(ImportError(UNMAPPED)))
    assert "most likely out of memory" in error_of(*place, lambda *_: os._exit(127))


@needs_fork
@each_place
def test_a_fault_of_the_program_is_no_traceback(error_of, monkeypatch, place, name):
    fail = raising(IndexError("odd\nshape"))
    assert f"error: {name}IndexError: odd shape; HUECLI_DEBUG=1" in error_of(*place, fail)
    monkeypatch.setenv("HUECLI_DEBUG", "1")
    with pytest.raises(IndexError):
        error_of(*place, fail)

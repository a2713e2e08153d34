import compileall
import logging
import os
import signal
from typing import NamedTuple

import pytest
from filelock import FileLock
from hypothesis import settings

import huecli
from huecli.batch import workers
from huecli.cli.main import run
from huecli.core.model.description import Description
from huecli.core.model.seen import SEEN
from huecli.hub.models import MODELS
from huecli.hub.pinned import hub_cache
from huecli.runtime.threads import available_cores
from tests.support import ROOT, gray_of, grid_hints, sample, save, scaled

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=150, database=None
)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, which the processes that tests start would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

# As pyproject.toml has it for this process.
os.environ["PYTHONWARNINGS"] = "error::DeprecationWarning,error::FutureWarning"


def pytest_configure(config):
    """Where Python is told to write no bytecode, each process would compile the package anew."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(ROOT / "huecli", quiet=2)


def pytest_collection_modifyitems(items):
    """Skip the tests that are marked with a model that is not there. In CI they must fail."""
    if os.environ.get("CI") == "true":
        return
    for model in MODELS:
        if (model.named_path() or model.cached_path()).exists():
            continue
        skip = pytest.mark.skip(reason=f"'{model.fetched_by}' has not fetched the {model.role}")
        for item in items:
            if item.get_closest_marker(model.role):
                item.add_marker(skip)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores makes up for the tests that wait."""
    return min(available_cores() + 1, 8)


@pytest.fixture(scope="session", autouse=True)
def feature_cache(tmp_path_factory):
    """Keep the segmenter's features out of the user's own cache."""
    os.environ["HUECLI_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session", autouse=True)
def loaded(tmp_path_factory):
    """Load the model and the usual kernels here, or every forked worker would do it again."""
    color = scaled(sample("coffee"), 30, 20)
    # One process compiles, and the others read its cache.
    with FileLock(tmp_path_factory.getbasetemp().parent / "kernels.lock"):
        huecli.colorize(gray_of(color), grid_hints(color), color)


@pytest.fixture(scope="session")
def descriptions():
    return {}


@pytest.fixture
def described_once(descriptions, monkeypatch):
    """Let the model look only once at a picture that is colored again and again.

    It is not for tests that compare runs to show that the model's own output is the same.
    """
    describe = Description.of

    def remembered(gray, backbone, pixels=SEEN):
        key = gray.shape, gray.tobytes(), backbone, pixels
        if (found := descriptions.get(key)) is None:
            if len(descriptions) >= 8:  # each holds tens of megabytes
                descriptions.clear()
            found = descriptions[key] = describe(gray, backbone, pixels)
        return found

    monkeypatch.setattr(Description, "of", staticmethod(remembered))


def model_settings():
    return hub_cache(), os.environ.get("HUECLI_MODEL"), os.environ.get("HUECLI_WITHOUT")


OWN_MODEL_SETTINGS = model_settings()


def is_about_this_machine(line):
    """Tell a note on compiling, or on a model that is missing here without a test's doing."""
    if "compiling kernels" in line:
        return True
    is_on_model = any(model.without_it in line for model in MODELS)
    return is_on_model and model_settings() == OWN_MODEL_SETTINGS


class Ending(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch, request):
    """Run a command line in this process, in an empty folder. Only batches start workers."""
    if not request.node.get_closest_marker("isolated"):
        monkeypatch.setattr(workers, "_ISOLATES_ONE", False)
    monkeypatch.chdir(tmp_path)

    def call(line, *more):
        status = run([*line.split(), *map(str, more)])
        out, err = capfd.readouterr()
        lines = [line for line in err.splitlines(keepends=True) if not is_about_this_machine(line)]
        return Ending(status, out, "".join(lines))

    yield call
    logging.disable(logging.NOTSET)  # a run on a cluster silences logging for its whole process


@pytest.fixture
def photo(tmp_path):
    """A small photograph, also saved as color.png with its gray.png and marks.png."""
    color = scaled(sample("coffee"), 90, 60)
    for name, pixels in ("color", color), ("gray", gray_of(color)), ("marks", grid_hints(color)):
        save(tmp_path / f"{name}.png", pixels)
    return color

import json
import os
from pathlib import Path

import numpy as np
import psutil
import pytest

from huecli.batch import resources
from huecli.batch.job import JobOptions
from huecli.batch.plan import plan
from huecli.cli import running
from huecli.commands import colorize
from huecli.commands.hue import Hue
from tests.support import load, save
from tests.systems import native, needs_symlinks


def flat(level):
    return np.full((6, 9), level, np.uint8)


def listing(folder):
    return sorted(
        str(path.relative_to(folder)) for path in Path(folder).rglob("*") if path.is_file()
    )


@pytest.mark.parametrize("jobs", [1, 2])
def test_companions_pair_by_stem_and_subfolders_are_mirrored(cli, jobs):
    pairs = {
        "a b.JPG": "a b.tif",
        "caf\u00e9.png": "cafe\u0301.PNG",
        "1.5.bmp": "1.5.png",
        "sub/1.5.png": "sub/1.5.png",
    }
    for level, (name, companion) in enumerate(pairs.items(), 10):
        save(f"in/{name}", flat(99))
        save(f"lum/{companion}", flat(level))
    save("in/.hidden.png", flat(1))
    Path("in/notes.txt").write_text("BM is no bitmap")
    status, out, _ = cli(f"specify in --luminance lum --recursive --json --jobs {jobs} -o out")
    names = [str(Path(name).with_suffix(".png")) for name in pairs]
    assert (status, listing("out")) == (0, sorted(names))
    assert [load(f"out/{name}")[0, 0, 0] for name in names] == [10, 11, 12, 13]
    assert [json.loads(line)["input"] for line in out.splitlines()] == [
        native(f"in/{n}") for n in sorted(pairs)
    ]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.isolated
def test_bad_files_do_not_stop_the_rest(cli, jobs):
    for name in (
        "in/a.png",
        "in/c.png",
        "in/d.png",
        "in/e.png",
        "lum/a.png",
        "lum/b.png",
        "lum/d.png",
        "lum/d.tif",
        "lum/e.png",
    ):
        save(name, flat(9))
    Path("in/b.png").write_text("broken")
    status, _, err = cli(f"specify in --luminance lum --jobs {jobs} -o out")
    assert (status, listing("out")) == (1, ["a.png", "e.png"])
    causes = (
        "in/b.png: not an image",
        "in/c.png: lum: has no image named c",
        "has both",
        "2 done, 0 skipped, 3 failed",
    )
    assert all(native(cause) in line for cause, line in zip(causes, err.splitlines(), strict=True))


def test_clashes_are_refused_before_any_work(cli):
    for name in "in/0.png", "in/a.png", "in/a.jpg":
        save(name, flat(9))
    assert cli("regularize in -o out")[::2] == (
        2,
        native("huecli: error: in/a.jpg and in/a.png would both be written to out/a.png; ")
        + "rename one\n",
    )
    assert not Path("out").exists()


@needs_symlinks
def test_an_input_is_not_overwritten_through_a_link(cli):
    save("in/0.png", flat(9))
    os.symlink("in", "alias")
    assert "would overwrite" in cli("regularize in/0.png -o alias").err


def test_skip_existing_resumes_and_results_are_not_taken_for_inputs(cli):
    for name in "in/a.png", "in/b.png", "in/out/a.png":
        save(name, flat(9))
    _, out, _ = cli("specify in --luminance 50 --recursive --skip-existing --json -o in/out")
    assert [json.loads(line)["status"] for line in out.splitlines()] == ["skipped", "ok"]
    assert [load(f"in/out/{name}").max() for name in listing("in/out")] == [9, 50]


def test_an_empty_folder_is_an_error(cli):
    Path("in").mkdir()
    assert "in: the folder has no images" in cli("regularize in -o out").err


def test_a_shared_exemplar_is_prepared_once_and_there_is_one_bar(cli, photo, monkeypatch):
    def counted(*given, make=colorize.Exemplar):
        os.write(1, b"prepared")
        return make(*given)

    monkeypatch.setattr(colorize, "Exemplar", counted)
    for name in "abc":
        save(f"in/{name}.png", photo[::-1])
    status, out, err = cli("colorize-exemplar in --source color.png --jobs 1 --progress -o out")
    assert (status, out, "3/3" in err, "coloring" in err) == (0, "prepared", True, False)


def test_the_free_memory_is_known():
    assert 0 < resources.available_memory() <= psutil.virtual_memory().total


@pytest.mark.parametrize(("memory", "workers"), [(1e12, 4), (1e9, 2), (1e6, 1)])
def test_default_workers_fit_the_cores_and_the_memory(cli, monkeypatch, memory, workers):
    for name in "abcdef":
        save(f"in/{name}.png", flat(9))
    monkeypatch.setattr(resources, "available_cores", lambda: 4)
    monkeypatch.setattr(resources, "available_memory", lambda: memory)
    assert (
        resources.default_workers(plan(JobOptions(Hue(model="hsi"), 10**8, ""), ["in"], "out", {}))
        == workers
    )


def test_a_resumed_batch_replaces_what_the_stopped_one_did_not_reach(cli, photo, monkeypatch):
    def stop_after_one(tasks, queue, *more, real=running.run_tasks):
        queue.pop()
        real(tasks, queue, *more)
        raise KeyboardInterrupt

    line = "specify color.png gray.png -o out --json --luminance"
    cli(f"{line} 50")
    with monkeypatch.context() as patched:
        patched.setattr(running, "run_tasks", stop_after_one)
        assert cli(f"{line} 90").status == 130
    records = map(json.loads, cli(f"{line} 90 --skip-existing").out.splitlines())
    assert [record["status"] for record in records] == ["skipped", "ok"]
    assert (load("out/gray.png") == 90).all()
    assert sorted(os.listdir("out")) == ["color.png", "gray.png"]

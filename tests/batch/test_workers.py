"""Batches whose workers are interrupted or lost, locally and on a real cluster on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

from huecli.batch import executors, work
from tests.support import PROGRAM, load, sample, save

COUNT = 16
LINE = "regularize in --method tv --iterations 150 --set tolerance=0 --json -q -o out"
NAMES = [f"{n:02}.png" for n in range(COUNT)]


@pytest.fixture
def running(cli):
    """Start a batch, and return it once its first result is out."""
    for name in NAMES:
        save(f"in/{name}", sample("chelsea"))
    started = []

    def start(*more):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
        started.append(
            subprocess.Popen([*PROGRAM, *LINE.split(), *more], start_new_session=True, **pipes)
        )
        assert json.loads(started[0].stdout.readline())["status"] == "ok"
        return started[0]

    yield start
    started[0].kill()


def assert_all_done(process):
    out, err = process.communicate(timeout=300)
    assert (process.returncode, err, len(out.splitlines())) == (0, b"", COUNT - 1)
    assert sorted(os.listdir("out")) == NAMES
    assert len({Path("out", name).read_bytes() for name in NAMES}) == 1


def test_a_killed_workers_job_is_run_again(running):
    process = running("--jobs", "2")
    psutil.Process(process.pid).children()[-1].kill()
    assert_all_done(process)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_batch_leaves_whole_files_and_no_workers(running, number):
    process = running("--jobs", "2")
    workers = psutil.Process(process.pid).children()
    os.killpg(process.pid, number)
    assert (process.communicate(timeout=60)[1], process.returncode) == (
        b"huecli: interrupted\n",
        130,
    )
    assert 0 < len(os.listdir("out")) < COUNT
    assert all(load(f"out/{name}").shape == (300, 451, 3) for name in os.listdir("out"))
    assert not any(worker.is_running() for worker in workers)


@pytest.mark.skipif(sys.platform != "linux", reason="the workers must inherit the patch")
def test_a_job_that_always_kills_its_worker_fails_alone(cli, photo, monkeypatch):
    write = work.write_image

    def die_while_writing(path, pixels, metadata, run):
        if "gray" in path:
            Path("out", f".huecli-{run}-0.part").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        write(path, pixels, metadata, run)

    Path("out").mkdir()
    monkeypatch.setattr(work, "write_image", die_while_writing)
    status, _, err = cli("specify . --equalize --jobs 2 -o out")
    assert (status, sorted(os.listdir("out"))) == (1, ["color.png", "marks.png"])
    assert "gray.png: its worker was killed" in err


def test_a_cluster_finishes_the_batch_after_losing_a_worker(running):
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        process = running("--scheduler", cluster.scheduler_address)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert_all_done(process)


def test_a_scheduler_that_does_not_answer(cli, photo, monkeypatch):
    monkeypatch.setattr(executors, "CLUSTER_PATIENCE", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, err = cli(f"regularize color.png --scheduler {address} -o out.png")
    assert (status, err.count("\n"), f"{address}: no scheduler answers" in err) == (1, 1, True)


def test_a_cluster_needs_its_extra(cli, photo, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[cluster]" in cli("regularize color.png --scheduler anywhere -o out.png").err

"""Batches whose workers are interrupted or lost, locally and on a real cluster on loopback."""

import faulthandler
import gc
import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster

import huecli
from huecli.batch import cluster, resources, work, workers
from huecli.files import reading
from tests.support import PROGRAM, load, sample, save
from tests.systems import WINDOWS, needs_posix

if not WINDOWS:
    import resource

COUNT = 16
LINE = "regularize in --method tv --iterations 100 --set tolerance=0 --json -q -o out"
NAMES = [f"{n:02}.png" for n in range(COUNT)]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
IMPATIENT = [
    sys.executable,
    "-c",
    "from huecli.batch import cluster; cluster.PATIENCE = cluster.WORKER_SILENCE = 5;"
    "from huecli.cli.main import main; main()",
]

pytestmark = pytest.mark.isolated
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="workers must inherit the patch")


@pytest.fixture
def running(cli):
    """Start a batch, and return it once its first result is out."""
    for name in NAMES:
        save(f"in/{name}", sample("chelsea"))
    started = []
    huecli.regularize(sample("chelsea")[:2, :2], method="tv")  # or each worker would compile

    def start(*more, program=PROGRAM):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
        started.append(
            subprocess.Popen([*program, *LINE.split(), *more], start_new_session=True, **pipes)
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
@needs_posix
def test_an_interrupted_batch_leaves_whole_files_and_no_workers(running, number):
    process = running("--jobs", "2")
    children = psutil.Process(process.pid).children()
    os.killpg(process.pid, number)
    assert (process.communicate(timeout=60)[1], process.returncode) == (
        b"huecli: interrupted\n",
        130,
    )
    assert 0 < len(os.listdir("out")) < COUNT
    assert all(load(f"out/{name}").shape == (300, 451, 3) for name in os.listdir("out"))
    assert not any(child.is_running() for child in children)


@needs_fork
def test_a_job_that_always_kills_its_worker_fails_alone(cli, photo, monkeypatch):
    write = work.write_image

    def die_while_writing(path, pixels, metadata, run, *more):
        if "gray" in path:
            Path("out", f".huecli-{run}-0.part").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        write(path, pixels, metadata, run, *more)

    Path("out").mkdir()
    monkeypatch.setattr(work, "write_image", die_while_writing)
    status, _, err = cli("specify . --equalize --jobs 2 -o out")
    assert (status, sorted(os.listdir("out"))) == (1, ["color.png", "marks.png"])
    assert "gray.png: its worker was killed" in err


@pytest.fixture
def crashing_decoder(monkeypatch):
    """Make reading the header of gray.png a segmentation fault."""
    open_stored = reading.open_stored

    def crash(file, *more):
        if file.name.endswith("gray.png"):
            faulthandler.disable()
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            os.kill(os.getpid(), signal.SIGSEGV)
        return open_stored(file, *more)

    monkeypatch.setattr(reading, "open_stored", crash)
    monkeypatch.setattr(resources, "available_cores", lambda: 2)


@needs_fork
@pytest.mark.parametrize("jobs", ["--jobs 1", "--jobs 2", ""])
def test_a_crashing_decoder_costs_one_input(cli, photo, crashing_decoder, jobs):
    status, out, err = cli(f"specify . --equalize {jobs} --json -o out")
    assert (status, sorted(os.listdir("out"))) == (1, ["color.png", "marks.png"])
    assert [json.loads(line)["status"] for line in out.splitlines()] == ["ok", "failed", "ok"]
    assert err.count("gray.png: its worker crashed (Segmentation fault)") == 1


@needs_fork
@pytest.mark.parametrize("line", ["specify gray.png --equalize", "compare gray.png color.png"])
def test_a_crash_on_a_single_input_is_one_line(cli, photo, crashing_decoder, line):
    status, _, err = cli(f"{line} -o out.png")
    assert (status, err.count("\n"), "gray.png" in err, "crashed" in err) == (1, 1, True, True)


@needs_fork
def test_a_worker_leaves_its_parents_garbage_alone():
    class Cycle:
        def __del__(self):
            closed.append(os.getpid())

    def collect(progress):
        gc.collect()
        return closed

    closed, garbage = [], Cycle()
    garbage.itself = garbage
    del garbage
    assert set(workers.run_in_turn([collect, collect])[0]) <= {os.getpid()}


def test_workers_that_are_spawned_give_the_same_result(cli, photo, monkeypatch):
    cli("specify . --equalize -o forked")
    monkeypatch.setattr(workers, "_FORKS", False)
    assert cli("specify . --equalize --jobs 2 -o spawned").status == 0
    assert Path("spawned/color.png").read_bytes() == Path("forked/color.png").read_bytes()


def test_workers_end_with_a_killed_run(running):
    process = running("--jobs", "1")
    process.kill()
    assert process.communicate(timeout=60)[1] == b""  # a worker would hold the pipe open
    assert len(os.listdir("out")) < COUNT


def test_a_cluster_finishes_the_batch_after_losing_a_worker(running):
    local = LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK)
    try:
        process = running("--scheduler", local.scheduler_address)
        psutil.Process(local.workers[0].pid).kill()
        assert_all_done(process)
    finally:
        with suppress(TimeoutError):  # on a busy machine, Dask's workers are slow to go
            local.close()


@pytest.fixture
def dask_processes(cli):
    """Start a scheduler and a worker that nothing restarts; return the address and both."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        port = reserved.getsockname()[1]
    address, local = f"tcp://127.0.0.1:{port}", "--host 127.0.0.1 --dashboard-address 127.0.0.1:0"
    lines = {
        "scheduler": f"scheduler --port {port} {local} --no-dashboard",
        "worker": f"worker {address} --no-nanny --nthreads 1 {local} --no-dashboard",
    }
    processes = {
        name: subprocess.Popen(
            [sys.executable, "-m", "dask", *line.split()], stderr=subprocess.DEVNULL
        )
        for name, line in lines.items()
    }
    with Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(1, 120)
    yield address, processes
    for process in processes.values():
        process.kill()
        process.wait()


@pytest.mark.parametrize("fate", ["kill", "suspend"])
@pytest.mark.parametrize("part", ["scheduler", "worker"])
def test_a_lost_cluster_is_one_line_and_the_run_resumes(cli, running, dask_processes, part, fate):
    address, processes = dask_processes
    process = running("--scheduler", address, program=IMPATIENT)
    getattr(psutil.Process(processes[part].pid), fate)()
    out, err = process.communicate(timeout=120)
    assert (process.returncode, err.count(b"\n"), len(out.splitlines())) == (1, 1, COUNT - 1)
    assert all(word in err.decode() for word in (address, part, "--skip-existing"))
    assert cli("specify in --curve 1 --skip-existing -o out").status == 0
    assert sorted(name for name in os.listdir("out") if name[0] != ".") == NAMES


def test_a_scheduler_that_does_not_answer(cli, photo, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, err = cli(f"regularize color.png --scheduler {address} -o out.png")
    assert (status, err.count("\n"), f"{address}: no scheduler answers" in err) == (1, 1, True)


def test_a_cluster_needs_its_extra(cli, photo, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[cluster]" in cli("regularize color.png --scheduler anywhere -o out.png").err

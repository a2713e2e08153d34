"""Downloading a small pinned file from a mock hub, over links that fail in every way."""

import hashlib
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from huecli.hub.download import Unavailable, download
from huecli.hub.pinned import PinnedFile, hub_cache
from huecli.runtime.progress import silent
from tests.hub.mock_hub import running_hub
from tests.support import PROGRAM

BODY = bytes(range(251)) * 400
FILE = PinnedFile("someone/small", "0" * 40, len(BODY), hashlib.sha256(BODY).hexdigest())
PATH = f"/someone/small/resolve/{FILE.revision}/model.safetensors"


@pytest.fixture(autouse=True)
def _serving(hub):
    hub.body = BODY
    hub.ways = ["serves"]


def cached_files():
    return [path for path in hub_cache().rglob("*") if path.is_file()]


def is_downloaded(patience=60):
    download(FILE, patience, silent)
    return FILE.cached_path().read_bytes() == BODY


def test_no_token_is_sent_and_hugging_faces_library_finds_the_file(hub, monkeypatch):
    monkeypatch.setenv("HF_TOKEN", "made-up")
    assert is_downloaded()
    [(path, headers, _)] = hub.asked
    assert (path, "made-up" in str(headers), cached_files()) == (PATH, False, [FILE.cached_path()])
    from huggingface_hub import try_to_load_from_cache

    found = try_to_load_from_cache(FILE.repository, "model.safetensors", hub_cache(), FILE.revision)
    assert FILE.cached_path().samefile(found)


def test_neither_a_slow_start_nor_a_slow_link_is_silence(hub, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import time; time.sleep(2)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    hub.ways = ["trickles"]
    counts = []
    download(FILE, 1.5, lambda stage, done, total: counts.append(done))
    assert (counts[0] < 30, counts[-1], FILE.is_cached()) == (True, len(BODY), True)


@pytest.mark.parametrize("way", ["hangs", "stalls"])
def test_silence_ends_it_and_leaves_nothing(hub, way):
    hub.ways = [way]
    with pytest.raises(Unavailable, match=r"sent nothing for 0\.5 seconds"):
        download(FILE, 0.5, silent)
    assert cached_files() == []


def test_a_busy_hub_is_tried_again_when_it_says(hub):
    hub.ways = [429, 503, "serves"]
    hub.retry_after = 2
    assert is_downloaded()
    assert hub.asked[1][2] - hub.asked[0][2] > 1.9


@pytest.mark.parametrize(("status", "retry_after", "requests"), [(503, None, 2), (429, 600, 1)])
def test_a_hub_that_stays_busy_is_given_up(hub, status, retry_after, requests):
    hub.ways = [status]
    hub.retry_after = retry_after
    with pytest.raises(Unavailable, match=str(status)):
        download(FILE, 3.5, silent)
    assert len(hub.asked) == requests


@pytest.mark.parametrize("then", ["serves", "ignores ranges"])
def test_a_broken_connection_is_resumed(hub, then):
    hub.ways = ["breaks off", then]
    assert is_downloaded()
    assert hub.asked[1][1]["Range"] == f"bytes={len(BODY) // 2}-"


@pytest.mark.parametrize("body", [BODY[::-1], BODY + b"more"], ids=["other", "longer"])
def test_another_file_never_enters_the_cache(hub, body):
    hub.body = body
    with pytest.raises(Unavailable, match="not the pinned file"):
        download(FILE, 60, silent)
    assert cached_files() == []


@pytest.mark.parametrize("kept_as", ["a copy", "a blob", "a link to another file"])
def test_a_damaged_copy_is_replaced(kept_as, tmp_path):
    path = FILE.cached_path()
    damaged = {
        "a copy": path,
        "a blob": FILE.cached_repository() / "blobs" / FILE.sha256,
        "a link to another file": tmp_path / "mine",
    }[kept_as]
    for each in path, damaged:
        each.parent.mkdir(parents=True, exist_ok=True)
    damaged.write_bytes(BODY[::-1])
    if damaged != path:
        with suppress(OSError):
            path.symlink_to(damaged)
        if not path.is_symlink():
            pytest.skip("this system makes no symbolic links")
    assert is_downloaded()
    assert (damaged.read_bytes() == BODY) == (kept_as != "a link to another file")


def test_a_mirror_may_have_a_path_and_redirect_elsewhere(hub, monkeypatch):
    with running_hub() as mirror:
        mirror.ways = ["/moved?signed=1", f"{hub.address}/storage"]
        monkeypatch.setenv("HF_ENDPOINT", f"{mirror.address}/models/")
        assert is_downloaded()
    paths = [path for path, *_ in mirror.asked + hub.asked]
    assert paths == [f"/models{PATH}", "/moved?signed=1", "/storage"]


def test_a_proxy_is_used(hub, monkeypatch):
    with running_hub() as behind:
        monkeypatch.delenv("no_proxy")
        monkeypatch.setenv("http_proxy", hub.address)
        monkeypatch.setenv("HF_ENDPOINT", behind.address)
        assert is_downloaded()
    assert (hub.asked[0][0], behind.asked) == (behind.address + PATH, [])


def test_a_cache_that_cannot_be_made_is_named(hub, tmp_path):
    (tmp_path / "hf").touch()
    with pytest.raises(Unavailable) as caught:
        download(FILE, 60, silent)
    assert (str(hub_cache()) in str(caught.value), hub.asked) == (True, [])


def test_two_runs_share_one_download(hub):
    hub.ways = ["trickles"]
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(is_downloaded, [60, 60])) == [True, True]
    assert len(hub.asked) == 1


@pytest.mark.parametrize("how", ["interrupt", "kill", "kill the client too"])
def test_a_stopped_run_leaves_no_process_and_no_partial_file(hub, how):
    if how == "interrupt" and sys.platform == "win32":
        pytest.skip("Ctrl-C cannot be sent to one process")
    hub.ways = ["stalls"]
    with subprocess.Popen([*PROGRAM, "model", "-q"]) as run:
        assert hub.half_sent.wait(50)
        clients = psutil.Process(run.pid).children(recursive=True)
        if how == "interrupt":
            run.send_signal(signal.SIGINT)
        else:
            run.kill()
        if how == "kill the client too":
            for client in clients:
                with suppress(psutil.NoSuchProcess):
                    client.kill()
    assert hub.abandoned.wait(20)  # which the hub sees when the client's process ends
    assert how != "interrupt" or run.returncode == 130
    assert [path for path in cached_files() if path.parent.name != ".locks"] == []


def test_what_a_killed_run_has_left_holds_nobody_up(hub):
    notice = hub_cache() / ".locks" / "huecli-small"
    partial = FILE.cached_path().with_name(".huecli-download-0.part")
    for path in notice, partial:
        path.parent.mkdir(parents=True)
        path.write_text("12")
    os.utime(notice, (0, 10**9))
    assert is_downloaded()
    assert cached_files() == [FILE.cached_path()]

"""Servers to test: a real `huecli paint` on a loopback port, and a client and a browser for it."""

import gc
import http.client
import json
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
from typing import NamedTuple
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from huecli.cli.main import run
from huecli.hub.models import SEGMENTER
from tests.paint.page import PATIENCE, settle
from tests.support import PROGRAM, save


class Answer(NamedTuple):
    status: int
    body: bytes
    headers: http.client.HTTPMessage

    def json(self):
        assert self.status == 200, self.body
        return json.loads(self.body)


class Server:
    def __init__(self, process):
        self.process = process
        self.first_line = process.stdout.readline()
        self.address = re.search(r"http://[^\s\"]+", self.first_line)[0]
        self.url = urlsplit(self.address)

    def raw(self, method, target, body=None, headers=()):
        """Send a request just as it is given."""
        connection = http.client.HTTPConnection("127.0.0.1", self.url.port, timeout=300)
        try:
            connection.request(method, target, body, dict(headers))
            response = connection.getresponse()
            return Answer(response.status, response.read(), response.headers)
        finally:
            connection.close()

    def ask(self, method, path, **fields):
        return self.raw(method, self.url.path + path, json.dumps(fields) if fields else None)

    def open(self, index=0):
        """Open a picture as a tab does."""
        return Tab(self, self.ask("POST", f"pictures/{index}/drafts").json())


class Tab:
    def __init__(self, server, about):
        self.server, self.about, self.revision = server, about, 0

    def ask(self, method, path="", **fields):
        return self.server.ask(method, f"drafts/{self.about['id']}{path}", **fields)

    def put(self, *strokes, layer="marks", **fields):
        self.revision += 1
        return self.ask("PUT", f"/{layer}", strokes=strokes, **{"revision": self.revision} | fields)

    def put_regions(self, *regions, **fields):
        return self.put(layer="regions", regions=regions, **fields)

    def color(self, *strokes, **fields):
        """Return the RGB pixels that the page is sent."""
        answer = self.ask("POST", "/color", strokes=strokes, **fields)
        assert answer.status == 200, answer.body
        about = json.loads(answer.headers["preview"])
        pixels = np.frombuffer(answer.body, np.uint8)
        return pixels.reshape(about["height"], about["width"], 4)[..., :3]


class Fork(multiprocessing.get_context("fork").Process):
    """The program in a fork, which has nothing left to import or to load."""

    def __init__(self, words):
        super().__init__()
        self.words, (reader, self.writer) = words, os.pipe()
        gc.freeze()  # as in `batch/workers.py`
        self.start()
        gc.unfreeze()
        os.close(self.writer)
        self.stdout = os.fdopen(reader)

    def run(self):
        sys.stdout = os.fdopen(self.writer, "w")
        run(self.words)

    def wait(self):
        self.join()


@pytest.fixture
def paint(tmp_path, monkeypatch, request):
    """Start `huecli paint` in the test's folder, as a `new_process` where that is tested."""
    monkeypatch.chdir(tmp_path)
    if not request.node.get_closest_marker("segmenter"):  # it takes seconds to describe a picture
        monkeypatch.setenv("HUECLI_WITHOUT", SEGMENTER.name)
    processes = []

    def start(line, *more, browser=False, new_process=sys.platform != "linux"):
        words = ["paint", *["--no-browser"] * (not browser), *line.split(), *more]
        if new_process:
            processes.append(subprocess.Popen(PROGRAM + words, stdout=subprocess.PIPE, text=True))
        else:
            processes.append(Fork(words))
        return Server(processes[-1])

    yield start
    for process in processes:
        process.kill()
        process.wait()
        process.stdout.close()


@pytest.fixture
def boxes(tmp_path):
    """A gray.png with a dark and a light thing on a ground between them."""
    gray = np.full((60, 90), 120, np.uint8)
    gray[12:48, 8:38] = 50
    gray[12:48, 52:82] = 180
    save(tmp_path / "gray.png", gray)
    return gray


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def visit(browser):
    """Open a server's page. An error in a script, or a request to elsewhere, fails the test."""
    faults = []

    def open_page(server, **options):
        page = browser.new_context(viewport={"width": 1100, "height": 640}, **options).new_page()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: server.address in sent.url or faults.append(sent.url))
        page.goto(server.address)
        settle(page)
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert faults == []

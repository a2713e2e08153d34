"""No one else gets in. Every request here goes to the test's own server, on loopback."""

import json
import os
import re
from pathlib import Path

import psutil

from huecli.paint.guard import MOST_BYTES
from tests.paint.strokes import COAT, RED, stroke
from tests.support import ROOT

MARKS = json.dumps({"revision": 1, "strokes": [RED]})


def test_it_listens_on_loopback_alone_with_a_new_token(paint, photo):
    servers = [paint("gray.png", new_process=True) for _ in range(2)]
    for server in servers:
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/\n", server.first_line)
        sockets = psutil.Process(server.process.pid).net_connections()
        assert [each.laddr for each in sockets] == [("127.0.0.1", server.url.port)]
    assert servers[0].raw("GET", servers[1].url.path).status == 403


def test_the_token_the_host_and_the_origin_are_demanded(paint, photo):
    server = paint("gray.png")
    root, port = server.url.path, server.url.port
    draft = f"drafts/{server.open().about['id']}"
    marks = f"{draft}/marks"
    for method, path in (
        ("GET", ""),
        ("GET", "main.js"),
        ("GET", "pictures/0/original"),
        ("PUT", marks),
        ("PUT", f"{draft}/retouch"),
        ("POST", f"{draft}/retouch/image"),
        ("POST", f"{draft}/shades"),
        ("PUT", f"{draft}/regions"),
        ("PUT", "colors"),
    ):
        for wrong in "/", root[:-2] + "/", root[:-1] + "x/", "/%C3%A9/":
            assert server.raw(method, wrong + path, MARKS).status == 403
        for header in (
            ("Host", f"other.invalid:{port}"),
            ("Host", "127.0.0.1"),
            ("Origin", "http://other.invalid"),
            ("Origin", f"http://127.0.0.1:{port + 1}"),
            ("Origin", "null"),
        ):
            assert server.raw(method, root + path, MARKS, [header]).status == 403
    assert not list(Path().glob("gray_*"))
    answer = server.raw("PUT", root + marks, MARKS, [("Origin", f"http://127.0.0.1:{port}")])
    assert (answer.status, os.path.exists("gray_marks.png")) == (200, True)
    assert "default-src 'self'" in answer.headers["content-security-policy"]


def test_large_and_malformed_requests_are_refused(paint, photo):
    server = paint("gray.png")
    tab = server.open()
    marks = f"{server.url.path}drafts/{tab.about['id']}/marks"
    assert server.raw("PUT", marks, None, [("Content-Length", MOST_BYTES + 1)]).status == 413
    assert server.raw("PUT", marks, iter([b" " * MOST_BYTES, b" "])).status == 413  # in chunks
    for body in "{", "[]", "[" * 10**5, b"\xff", '{"revision": 1e999}', '{"saturation": -1}':
        assert server.raw("PUT", marks, body).status == 400
    for bad in (
        stroke("red", (1, 1)),
        stroke("#102030"),
        stroke("#102030", (1, float("nan"))),
        stroke("#102030", (1, 1, 1)),
        stroke("#102030", (1, 1), size=0),
        stroke("#102030", (1, 1), size=1e30),
        stroke("#102030", (1, 1), tool="spray"),
        stroke("#102030", (1, 1), tool="soft", opacity=2),
        stroke(None, (1, 1), tool="repaint"),
        None,
    ):
        assert [tab.put(bad, layer=layer).status for layer in ("marks", "retouch")] == [400, 400]
    for bad in (
        COAT | {"color": "red"},
        COAT | {"name": None},
        COAT | {"stored": 0},
        COAT | {"feather": -1},
        COAT | {"edits": [{"kind": "spray", "points": [[1, 1]]}]},
        COAT | {"edits": [{"kind": "box", "points": [[1, 1]]}]},
    ):
        assert tab.put_regions(bad).status == 400
    assert tab.ask("POST", "/result", format="/../other.png").status == 400
    assert tab.ask("POST", "/shades").status == 400
    assert not list(Path().glob("gray_*"))
    assert tab.put(RED).status == 200


def test_only_the_files_of_the_command_line_are_reached(paint, photo, tmp_path):
    server = paint("gray.png")
    for path in (
        "color.png",
        "../guard.py",
        "..%2Fguard.py",
        f"{tmp_path}/color.png",
        "pictures/1/original",
        "pictures/-1/original",
        "pictures/0/sources/0",
        "drafts/99/marks",
        "drafts/0/color.png",
    ):
        assert server.ask("GET", path).status == 404, path
    before = set(os.listdir())
    assert server.open().put(RED, marks="other.png", output="other.png").status == 200
    assert set(os.listdir()) - before == {"gray_marks.png"}


def test_the_page_needs_nothing_from_outside_and_writes_no_markup():
    for path in Path(ROOT, "huecli/paint/page").iterdir():
        text = path.read_text().replace('xmlns="http://www.w3.org/2000/svg"', "")
        assert not re.search(r"https?:|innerHTML|outerHTML|insertAdjacentHTML", text), path.name

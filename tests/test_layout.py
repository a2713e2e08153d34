"""The core's folders build on one another, and none imports one that imports it."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter

from tests.support import ROOT


def test_the_folders_of_the_core_form_no_cycle():
    needs = defaultdict(set)
    for path in (ROOT / "huecli/core").rglob("*.py"):
        for module in re.findall(r"from (huecli[\w.]*) import", path.read_text("utf-8")):
            other = ROOT.joinpath(*module.split("."))
            needs[path.parent] |= {other if other.is_dir() else other.parent} - {path.parent}
    order = [folder.name for folder in TopologicalSorter(needs).static_order()]
    assert order.index("imaging") < order.index("model") < order.index("stills")
    assert not {"cli", "commands", "batch", "files"} & {*order}


def imported_by(path):
    """Yield the dotted name of everything that a file imports, also within its functions."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_core_knows_no_file_hub_or_terminal():
    forbidden = re.compile(r"(huecli\.(files|hub|cli)|huggingface_hub|click|tqdm)\b")
    shared = [ROOT / "huecli/settings.py", ROOT / "huecli/pretrained.py"]
    found = [
        (path.name, name)
        for path in [*(ROOT / "huecli/core").rglob("*.py"), *shared]
        for name in imported_by(path)
        if forbidden.match(name)
    ]
    assert found == []

"""The core's folders build on one another, and none imports one that imports it."""

import re
from collections import defaultdict
from graphlib import TopologicalSorter

from tests.support import ROOT


def test_the_folders_of_the_core_form_no_cycle():
    needs = defaultdict(set)
    for path in (ROOT / "huecli/core").rglob("*.py"):
        for module in re.findall(r"from (huecli[\w.]*) import", path.read_text()):
            other = ROOT.joinpath(*module.split("."))
            needs[path.parent] |= {other if other.is_dir() else other.parent} - {path.parent}
    order = [folder.name for folder in TopologicalSorter(needs).static_order()]
    assert order.index("imaging") < order.index("model") < order.index("stills")
    assert not {"cli", "commands", "batch", "files"} & {*order}

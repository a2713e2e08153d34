"""A file of regions in format version 2 opens whole in every later release."""

from pathlib import Path

import numpy as np

from huecli.core.regions.prompts import Click, Prompts, Rectangle
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.regions import read_regions
from huecli.files.origin import Origin

STORED = Path(__file__).parent / "format_2" / "coffee_regions.ora"


def test_the_stored_regions_open_whole():
    stored = read_regions(Origin(str(STORED)), Photograph(np.zeros((60, 90), np.uint8)))
    cup, spoon, table = stored.regions
    assert not stored.notes
    assert [each.name for each in stored.regions] == ["cup", "Löffel 匙", "table"]
    assert [each.color for each in stored.regions] == [(51, 65, 92), (200, 40, 30), (60, 150, 70)]
    assert [each.hidden for each in stored.regions] == [False, False, True]
    assert cup.prompts == Prompts((Click(40, 25), Click(5, 6, False)), size=1)
    assert spoon.prompts == Prompts(box=Rectangle(48, 23, 72, 47))
    assert table.prompts == Prompts()
    assert [int(each.mask.whole().sum()) for each in stored.regions] == [199180, 74676, 72620]
    assert (cup.mask.at(40, 25), cup.mask.at(55, 25), cup.mask.at(62, 25)) == (255, 127, 0)

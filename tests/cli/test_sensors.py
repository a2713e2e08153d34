import json
from pathlib import Path

import numpy as np
import pytest

from huecli.core.papers.sensors import evaluate, search
from huecli.files.hue_tables import read_hue_lines
from huecli.files.origin import Origin
from tests.support import OUTSIDE_DATA, SAMPLES, needs_outside_data

TABLE = SAMPLES / "oklab_hue_lines.csv"
TEXT = TABLE.read_text().partition("\n")[2]
HUNG_BERNS = OUTSIDE_DATA / "constant-hue" / "hung_berns_constant_lightness.csv"


def errors(cli, *words):
    return json.loads(cli("sensors evaluate --json", *words).out)["errors"]


@needs_outside_data
def test_the_papers_figures(cli):
    paper = {"romm": 0.1686, "bt709": 0.1653, "lms": 0.1039, "sharp": 0.1504, "bradford": 0.1423}
    assert errors(cli, HUNG_BERNS, "--white", "C") == pytest.approx(paper, rel=0.06)
    assert json.loads(cli("sensors optimize --white C --json", HUNG_BERNS).out)["error"] <= 0.0884
    assert errors(cli, HUNG_BERNS.with_name("ebner_fairchild.csv")).keys() == paper.keys()


def test_lines_that_are_straight_in_log_space_have_no_error():
    directions = np.random.default_rng(0).normal(0, 0.2, (5, 1, 3))
    rgb = 0.5 * np.exp(directions * np.arange(1, 4)[:, None]).reshape(-1, 3) - 0.01
    sensors = evaluate.balanced(evaluate.KNOWN["romm"])
    lines = evaluate.HueLines(
        rgb @ np.linalg.inv(sensors).T, np.repeat(np.arange(5), 3), list("abcde")
    )
    assert evaluate.residual(lines, sensors, 0.01) == pytest.approx(0, abs=1e-9)
    assert evaluate.residual(lines, evaluate.KNOWN["bt709"], 0.01) > 0.01


def test_the_kernel_picks_what_the_plain_formula_picks():
    lines = read_hue_lines(Origin(str(TABLE)))[0]
    choices = [search.sample_sensors(channel, 5) for channel in range(3)]
    choices[1][0] = choices[0][0]
    sets = [np.stack([r, g, b]) for r in choices[0] for g in choices[1] for b in choices[2]]
    regular = [sensors for sensors in sets if abs(np.linalg.det(sensors)) > 0.002]
    best = min(regular, key=lambda sensors: evaluate.residual(lines, sensors, 0.12))
    assert (search.best_of(lines, choices, 0.12) == best).all()


def test_the_optimum_is_read_back_and_plotted(cli):
    Path("best.json").write_text(
        out := cli("sensors optimize --sets 8000 --json --plot a.svg", TABLE).out
    )
    rated = errors(cli, TABLE, "--matrix", "best.json")
    assert rated["custom"] == pytest.approx(json.loads(out)["error"]) == min(rated.values())
    assert "<svg" in Path("a.svg").read_text()


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").replace(",", "\t").encode("utf-16"),
        TEXT.replace(",", ";").replace(".", ",").encode(),
        TEXT.swapcase().encode(),
        ("Données, 1995\n,,,\n" + TEXT.replace("\n", "\n\n,,,\n")).encode("cp1252"),
        "\n".join(",".join(line.split(",")[::-1]) for line in TEXT.split()).encode(),
    ],
    ids=["BOM", "UTF-16", "decimal commas", "case", "title and gaps", "column order"],
)
def test_spreadsheet_habits(cli, content):
    Path("data.csv").write_bytes(content)
    assert errors(cli, "data.csv") == errors(cli, TABLE)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b\n1,2", "", "no header row"),
        ("X,Y,Z\n1,2,3", "", "names the hue"),
        ("hue,X,Y,Z\nred,1,n/a,3", "", "line 2: 'n/a' is not a number"),
        ("hue,X,Y,Z\nred,1,5,2,5,3,5", "", "line 2: 7 cells under 4 headings"),
        ("hue,X,Y,Z\n,1,2,3", "", "line 2: the hue is not named"),
        ("hue,X,Y,Z\nred,1,2,3", "", "too few colors"),
        ("hue,X,Y,Z\n" + "a,9,9,9\nb,9,9,9\n" * 2, "", "data.csv: all colors lie on one line"),
        (TEXT, "--white 1,2", "three positive numbers"),
        (TEXT, "--matrix 1,0,0,1,0,0,0,0,1", "singular"),
        (TEXT, "--matrix 1,2,3", "neither a file nor a 3x3 matrix"),
    ],
)
def test_bad_data_is_explained(cli, text, options, message):
    Path("data.csv").write_text(text)
    status, out, err = cli(f"sensors evaluate data.csv {options}")
    assert (status, out, message in err) == (2 if options else 1, "", True)


def test_doubtful_labels_are_pointed_out(cli):
    Path("data.csv").write_text(TEXT.replace("hue", "name").replace("\n30,", "\n3O,", 1))
    status, _, err = cli("sensors evaluate data.csv")
    assert (status, "'name' is taken" in err, "'3O' has one color" in err) == (0, True, True)

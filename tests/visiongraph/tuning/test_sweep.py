import csv
import json
import shutil
from pathlib import Path

import pytest

import visiongraph
from tests.support import svg_texts
from visiongraph.graph import build_graph
from visiongraph.scene import random_scene
from visiongraph.tuning.space import dimension

HERE = "--processes", 1
COUNTED = """
from pathlib import Path
from visiongraph import Image, as_node

@as_node
def counted(image: Image) -> Image:
    with Path("calls").open("a") as calls:
        calls.write(".")
    return image
"""


@pytest.fixture(scope="module")
def other(tmp_path_factory):
    folder = tmp_path_factory.mktemp("footage") / "other"
    random_scene(5, people=2, frames=40, size=(320, 180), fps=10).save(folder)
    return folder


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_a_grid_shares_its_upstream_and_its_best_graph_scores_what_it_says(cli, sequence, other):
    Path("counted.py").write_text(COUNTED)
    Path("mine.yaml").write_text(
        "extends: motion\nimports: [./counted.py]\n"
        "nodes: {count: {type: counted, inputs: {image: image}}, small: {inputs: {image: count}}}"
    )
    grids = (
        "--grid",
        "tracker/manage.confirm_hits=30,2",
        "--grid",
        "tracker/manage.min_score=-1,0.1",
    )
    done = cli(
        "sweep",
        "mine.yaml",
        sequence,
        other,
        *grids,
        "--holdout",
        "other",
        "--set",
        "min_area=99",
        "--out",
        "s",
        *HERE,
    )
    assert done.exit_code == 0, done.output
    assert len(Path("calls").read_text()) == 50 + 40
    rows = rows_of("s/results.csv")
    assert [list(row.values())[:2] for row in rows] == [
        [a, b] for a in ("30", "2") for b in ("-1", "0.1")
    ]
    assert float(rows[0]["HOTA"]) < float(rows[2]["HOTA"])
    assert {"held out", "tracker/manage.confirm_hits"} <= set(
        svg_texts(Path("s/results.svg").read_text())
    )
    assert sorted(path.name for path in Path("s").iterdir()) == [
        "best.yaml",
        "index.html",
        "results.csv",
        "results.svg",
        "sequences.csv",
    ]
    for folder, column in ((sequence, "HOTA"), (other, "holdout_HOTA")):
        cli("run", "s/best.yaml", folder, "--no-video", "--out", column)
        record = json.loads(Path(column, "run.json").read_text())
        assert record["scores"]["HOTA"] == pytest.approx(float(rows[2][column]), abs=1e-3)
        assert record["graph"]["params"]["min_area"] == 99


def test_processes_and_seeds(cli, sequence):
    sweep = "sweep", "mix", sequence, "--set", "detector=parts/motion-detector", "--seeds", 2
    for processes in (1, 2):
        grid = "--grid", "tracker=parts/kalman-tracker,parts/condensation-tracker"
        where = "--processes", processes, "--out", processes
        assert cli(*sweep, *grid, "--frames", ":35", *where).exit_code == 0
    assert rows_of("1/results.csv") == rows_of("2/results.csv")
    assert [float(row["HOTA_sd"]) > 0 for row in rows_of("1/results.csv")] == [False, True]
    visiongraph.load("1/best.yaml")


def test_a_search_stays_in_the_declared_range(cli, sequence):
    grids = (
        "--grid",
        "tracker/matcher/overlap.min_overlap",
        "--grid",
        "tracker/manage.confirm_hits=1:40",
    )
    done = cli(
        "sweep",
        "motion",
        sequence,
        *grids,
        "--grid",
        "tracker/matcher/match.method",
        "--trials",
        6,
        "--out",
        "s",
        *HERE,
    )
    assert done.exit_code == 0, done.output
    overlaps, hits, methods = zip(
        *(list(row.values())[:3] for row in rows_of("s/results.csv")), strict=True
    )
    assert len({value for value in map(float, overlaps) if 0 <= value <= 1}) == 6
    assert set(map(int, hits)) <= set(range(1, 41))
    assert set(methods) == {"optimal", "greedy"}


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a=[1, 2],'x,y', 3", ("[1, 2]", "'x,y'", "3")),
        ("tracker/motion/predict.acceleration", ("0.02", "2.0")),
        ("blobs.split", ("0.0", "0.999")),
        ("blobs.split=0:1", ("0.0", "1.0")),
    ],
)
def test_what_a_grid_means(text, values):
    assert dimension(text, build_graph("motion"), searching=True).values == values


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--grid", "min_aera=1,2"], "Did you mean 'min_area'"),
        (["--grid", "blobs.split=0.5,7"], "--grid blobs.split=7: node 'blobs'"),
        (["--grid", "blobs.split=0:1"], "needs --trials"),
        (["--grid", "blobs.split=0:3", "--trials", 2], "cannot be 3.0"),
        (["--grid", "min_area", "--trials", 2], "no range is declared"),
        (["--grid", "min_area=1", "--grid", "min_area=2"], "the same name"),
        (["--grid", "min_area=1", "--holdout", "walk"], "none to choose on"),
        (["--grid", "min_area=1", "--metric", "hota"], "Did you mean 'HOTA'"),
        (["--grid", "min_area=1", "."], "has no labels"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(cli, sequence, more, message):
    done = cli("sweep", "motion", sequence, *more, "--out", "s")
    assert (done.exit_code, message in done.stderr) == (2, True), done.output
    assert not Path("s").exists()


def test_a_comparison_has_the_scores_of_eval_and_a_cost(cli, sequence, other):
    done = cli(
        "compare",
        "motion",
        "girondel",
        sequence,
        other,
        "--set",
        "motion:min_area=99",
        "--out",
        "c",
    )
    assert done.exit_code == 0, done.output
    rows = rows_of("c/comparison.csv")
    assert [row["sequence"] for row in rows] == ["walk"] * 2 + ["other"] * 2 + ["pooled"] * 2
    expected = visiongraph.score(other, visiongraph.load("motion", {"min_area": 99}).run(other))
    assert float(rows[2]["MOTA"]) == pytest.approx(expected["MOTA"], abs=1e-3)
    assert int(rows[4]["TP"]) == int(rows[0]["TP"]) + int(rows[2]["TP"])
    assert float(rows[0]["ms"]) > 0
    assert "Did you mean 'motion'" in cli("compare", "motoin", sequence).stderr


@pytest.mark.parametrize("command", [["compare"], ["sweep", "--grid", "min_area=99"]])
def test_labels_that_end_early_are_warned_of(cli, other, command):
    labels = shutil.copytree(other, "half") / Path("gt/gt.txt")
    early = [row for row in labels.read_text().splitlines() if int(row.split(",")[0]) <= 15]
    labels.write_text("\n".join(early))
    arguments = *command, "motion", *HERE
    assert "add --frames :15" in cli(*arguments, "half").stderr
    assert "labels of" not in cli(*arguments, "half", "--frames", ":15").stderr
    assert "labels of" not in cli(*arguments, other).stderr

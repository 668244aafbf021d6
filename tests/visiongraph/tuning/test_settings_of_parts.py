"""Sweeps, comparisons, batches and the cache, with settings that go down into parts."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from visiongraph.batch.graph_source import GraphSource
from visiongraph.graph import build_graph
from visiongraph.tuning.space import Dimension
from visiongraph.tuning.sweep import Row, Sweep
from visiongraph.tuning.sweep_files import write_files

MINE = "extends: parts/kalman-tracker\nnodes: {manage: {params: {confirm_hits: 7}}}\n"
BY_MOTION = "--set", "detector=parts/motion-detector"


def column(path, name):
    return [row[name] for row in csv.DictReader(Path(path).read_text().splitlines())]


def record(folder):
    return json.loads(Path(folder, "run.json").read_text())


@pytest.mark.parametrize(
    ("graph", "settings"),
    [
        ("track-people", "tracker=bytetrack"),
        ("track-people", "tracker=./mine.yaml keep_seconds=5"),
        ("track-people", "classes=[car] device=cuda detector=parts/yolo-detector"),
        ("track-people", "motion=parts/calm-motion tracker/manage.confirm_hits=4"),
        ("track-people", "tracker.matcher=parts/overlap-matcher refine/fill.max_share=0.2"),
        ("track-faces", "refiner=null tracker/matcher/overlap.buffer=0.1"),
        ("count", "tracker=motion min_area=99"),
        ("count", "tracker=track-objects looks=3"),
        ("count", "tracker=track-people tracker/tracker/manage.keep_seconds=1"),
        ("mix", "manager=manage.hits confirm_hits=9"),
    ],
)
def test_the_best_graph_is_the_graph_that_was_tried(here, graph, settings):
    Path("mine.yaml").write_text(MINE)
    setting = dict(pair.split("=") for pair in settings.split())
    space = [Dimension(name, (value,)) for name, value in setting.items()]
    sweep = Sweep(GraphSource(graph), space, [], [], "HOTA")
    Path("out").mkdir()
    write_files(here / "out", sweep, [Row(setting, {"HOTA": 50}, None)])
    best, tried = build_graph("out/best.yaml").resolved(), sweep.checked(setting).build().resolved()
    assert best["nodes"] == tried["nodes"] != build_graph(graph).resolved()["nodes"]
    assert best["outputs"] == tried["outputs"]


def test_a_sweep_and_a_comparison_of_trackers_agree(cli, sequence):
    options = sequence, *BY_MOTION, "--processes", 1
    grid = "--grid", "tracker=parts/tracker,bytetrack"
    done = cli("sweep", "track-people", *options, *grid, "--out", "s")
    assert done.exit_code == 0, done.output
    swap = "--set", "track-objects:tracker=bytetrack"
    done = cli("compare", "track-people", "track-objects", *options, *swap, "--out", "c")
    assert done.exit_code == 0, done.output
    scores = column("s/results.csv", "HOTA")
    assert scores == column("c/comparison.csv", "HOTA")
    assert scores[0] != scores[1]


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("manage.keep_seconds=1,2", "'manage' is now 'tracker/manage'"),
        ("manage.keep_seconds", "did you mean 'tracker/manage.keep_seconds'"),
        ("classes=[car],[bus]", "classes"),
    ],
)
def test_a_grid_that_would_change_nothing_is_refused(cli, sequence, grid, message):
    done = cli("sweep", "track-people", sequence, *BY_MOTION, "--grid", grid, "--trials", 2)
    assert (done.exit_code, message in done.stderr) == (2, True), done.output


def test_a_batch_takes_a_users_part_and_what_is_handed_down_to_it(cli, sequence):
    Path("mine.yaml").write_text(MINE)
    settings = *BY_MOTION, "--set", "tracker=./mine.yaml", "--set", "keep_seconds=5"
    inputs = sequence, shutil.copytree(sequence, "again")
    done = cli("run", "mix", *inputs, *settings, "--frames", ":3", "--processes", 2, "--out", "out")
    assert done.exit_code == 0, done.output
    for folder in ("out/walk", "out/again"):
        params = record(folder)["graph"]["nodes"]["tracker/manage"]["params"]
        assert (params["confirm_hits"], params["keep_seconds"]) == (7, 5)


def test_the_cache_spares_the_model_when_only_the_refiner_changes(cli, data, monkeypatch):
    monkeypatch.setenv("VISIONGRAPH_CACHE", "cache")
    run = "run", "track-people", data / "people/TUD-Campus", "--frames", ":6", "--no-video"
    for out, setting in (("a", "look_ahead=1"), ("b", "look_ahead=2"), ("c", "classes=[car]")):
        assert cli(*run, "--cache", "--set", setting, "--out", out).exit_code == 0
    assert {name.partition("/")[0] for name in record("b")["node_seconds"]} == {"refine"}
    assert "detector/in_view" in record("c")["node_seconds"]

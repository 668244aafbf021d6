"""A box only matches its own class, and a run is scored on the frames that it looked at."""

import csv
import json
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import visiongraph
from visiongraph import Tracks, score
from visiongraph.evaluate.measures import measures, sums_of
from visiongraph.evaluate.pairing import pair_up
from visiongraph.labels import read_tracks


def named(*names):
    """Three frames with a box for each name, side by side."""
    boxes = [[20 * n, 0, 20 * n + 10, 10] for n in range(len(names))]
    return [Tracks(boxes, range(len(names)), label=names)] * 3


def counts(scores):
    return scores["TP"], scores["FP"], scores["FN"]


@pytest.mark.parametrize(
    ("true", "found", "options", "expected"),
    [
        (["car"], ["dog"], {}, (0, 3, 3)),
        (["car"], ["dog"], {"all_classes": True}, (0, 3, 3)),
        (["car"], ["dog"], {"classes": ["car"]}, (0, 0, 3)),
        (["car"], ["dog"], {"class_agnostic": True}, (3, 0, 0)),
        (["car", "dog"], ["dog", "car"], {}, (0, 6, 6)),
        (["car", "dog"], ["car", "car"], {"classes": ["car"]}, (3, 3, 0)),
        (["person", "car"], ["person", "person"], {}, (3, 3, 0)),
        (["Pedestrian", "static_person"], ["person", "person"], {}, (3, 0, 0)),
        (["Traffic_Light"], ["traffic light"], {}, (3, 0, 0)),
        (["car", "dog"], ["car", ""], {}, (3, 3, 3)),
        (["car"], ["object"], {}, (3, 0, 0)),
        (["object"], ["car"], {}, (3, 0, 0)),
    ],
)
def test_a_box_only_matches_its_own_class(true, found, options, expected):
    assert counts(score(named(*true), named(*found), **options)) == expected


def test_a_class_number_is_a_name_where_the_other_side_has_that_name():
    fifties = [Tracks(tracks.boxes, tracks.ids, classes=50) for tracks in named("a", "b")]
    assert counts(score(named("stop", "50"), fifties)) == (3, 3, 3)


@pytest.mark.parametrize("seed", range(5))
def test_the_scores_are_those_of_each_class_alone_pooled(seed):
    rng, names = np.random.default_rng(seed), ["bus", "car", "dog"]

    def frame():
        ids = np.flatnonzero(rng.random(6) > 0.2)
        corners = 4 * ids[:, None] + rng.integers(3, size=(len(ids), 2))
        kinds = (ids + (rng.random(len(ids)) > 0.8)) % 3
        return Tracks(np.hstack([corners, corners + 12]), ids, label=np.array(names)[kinds])

    sides = [{index: frame() for index in range(20)} for _ in range(2)]
    apart = [
        pair_up(*({i: t[t["label"] == name] for i, t in side.items()} for side in sides), False)
        for name in names
    ]
    scores = score(*sides)
    del scores["sequences"], scores["switches"]
    assert 20 < scores["HOTA"] < 90
    assert scores == pytest.approx(measures([sums_of(one, 0.5) for one in apart]))


def test_cocos_results_have_the_classes_of_their_truth(cli):
    box = {"image_id": 1, "bbox": [0, 0, 9, 9], "track_id": 1}
    categories = [{"id": 3, "name": "car"}, {"id": 18, "name": "dog"}]
    truth = {"images": [{"id": 1}], "annotations": [box | {"category_id": 3}]}
    Path("a.json").write_text(json.dumps(truth | {"categories": categories}))
    for category, options, hota in ((3, [], 100), (18, [], 0), (7, ["--class-agnostic"], 100)):
        Path("b.json").write_text(json.dumps([box | {"category_id": category}]))
        assert (
            json.loads(cli("eval", "a.json", "b.json", "--json", *options).stdout)["HOTA"] == hota
        )


NAMING = """
from typing import Annotated
from visiongraph import Columns, Detections, Param, Tracks, as_node
@as_node
def name(found: Detections, word: str = Param("dog")) -> Annotated[Tracks, Columns("label")]:
    return Tracks(found.boxes, range(len(found)), label=[word] * len(found))
"""


def cars(detected=10):
    """A sequence with a car in 10 frames, and a graph that calls what was detected a dog."""
    for name, count in (("gt", 10), ("det", detected)):
        Path("s", name).mkdir(parents=True)
        rows = (f"{frame},1,9,9,20,20,1,1,1\n" for frame in range(1, count + 1))
        Path("s", name, f"{name}.txt").write_text("".join(rows))
    Path("s/gt/labels.txt").write_text("car\n")
    Path("name.py").write_text(NAMING)
    Path("g.yaml").write_text(
        "imports: [./name.py]\ninputs: {found: Detections}\noutputs: {tracks: name}\n"
        "nodes: {name: {type: name, inputs: {found: found}}}"
    )


@pytest.mark.parametrize("formats", [[], ["--format", "mot"], ["--format", "jsonl"]])
def test_a_run_scores_itself_by_class(cli, formats):
    cars()
    for word, hota in (("dog", 0), ("car", 100)):
        cli("run", "g.yaml", "s", "--out", word, "--set", f"name.word={word}", *formats)
        assert json.loads(Path(word, "run.json").read_text())["scores"]["HOTA"] == hota
        assert score("s", word)["HOTA"] == hota


def test_a_sweep_scores_by_class(cli):
    cars()
    done = cli("sweep", "g.yaml", "s", "--grid", "name.word=dog,car", "--out", "out")
    assert done.exit_code == 0, done.stderr
    rows = csv.DictReader(Path("out/results.csv").read_text().splitlines())
    assert {row["name.word"]: float(row["HOTA"]) for row in rows} == {"dog": 0, "car": 100}


@pytest.mark.parametrize("part", [slice(30), slice(10, 30), slice(5, None, 2), slice(-20, None)])
def test_a_run_is_scored_on_the_frames_that_it_looked_at(cli, sequence, part):
    results = list(visiongraph.load("motion").run(sequence, frames=part))
    truth, indices = read_tracks(sequence / "gt/gt.txt"), range(50)[part]
    found = {result.frame.index: result["tracks"] for result in results}
    expected = counts(score({i: t for i, t in truth.items() if i in indices}, found))
    assert 0 < expected[0] + expected[2] < sum(map(len, truth.values()))
    option = ":".join(str(end or "") for end in (part.start, part.stop, part.step))
    cli("run", "motion", sequence, "--out", "out", "--no-video", f"--frames={option}")
    run = visiongraph.load("motion").run(sequence, frames=part)
    for result in (run, results, "out", "out/tracks.txt"):
        assert counts(score(sequence, result)) == expected
    assert counts(json.loads(cli("eval", sequence, "out", "--json").stdout)) == expected


def test_a_run_that_was_stopped_is_scored_as_far_as_it_came(cli):
    cars()
    results = list(islice(visiongraph.load("g.yaml", {"name.word": "car"}).run("s"), 4))
    assert counts(score("s", results)) == (4, 0, 0)
    assert counts(score("s", [result["tracks"] for result in results])) == (4, 0, 0)
    cli("run", "g.yaml", "s", "--out", "out", "--set", "name.word=car", "--frames", ":4")
    record = json.loads(Path("out/run.json").read_text())
    Path("out/run.json").write_text(
        json.dumps(record | {"complete": False, "frame_range": [0] * 3})
    )
    assert counts(score("s", "out")) == (4, 0, 0)


def test_a_result_that_merely_has_no_later_boxes_is_not_flattered(cli):
    cars(detected=4)
    results = list(visiongraph.load("g.yaml", {"name.word": "car"}).run("s"))
    assert len(results) == 4
    cli("run", "g.yaml", "s", "--out", "out", "--set", "name.word=car")
    tracks = [result["tracks"] for result in results]
    padded = tracks + [Tracks.empty()] * 6
    for result in ("s/det/det.txt", dict(enumerate(tracks)), padded, "out", results):
        assert counts(score("s", result)) == (4, 0, 6)
    assert counts(json.loads(Path("out/run.json").read_text())["scores"]) == (4, 0, 6)

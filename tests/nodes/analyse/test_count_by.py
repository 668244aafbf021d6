"""Counting by a column: what counts when, and that the parts add up."""

import csv
import logging
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import visiongraph
from visiongraph import InputError, NodeError, Tracks
from visiongraph.scene import Scene, Walker


def counted(frames, by="helmet", folder=None):
    """The results of a line at x = 100, and of a zone to its right."""
    wired = {"inputs": {"tracks": "tracks"}}
    nodes = {
        "lines": {"type": "analyse.lines", "params": {"lines": {"door": [100, 0, 100, 999]}}},
        "zones": {"type": "analyse.zones", "params": {"zones": {"yard": [100, 0, 999, 999]}}},
    }
    graph = {
        "inputs": {"tracks": "Tracks"},
        "nodes": {name: node | wired for name, node in nodes.items()}
        | {"write": {"type": "analyse.tables", "inputs": {"tally": ["lines", "zones"]}}},
        "outputs": {"tracks": "tracks", "lines": "lines", "zones": "zones"},
    }
    loaded = visiongraph.load(graph, {"lines.by": by, "zones.by": by})
    return list(loaded.run(frames, fps=1, workers=1, folder=folder))


def walk(places, values):
    return [
        Tracks([[x - 5, 10, x + 5, 30]], [7], helmet=np.array([value], object))
        for x, value in zip(places, values, strict=True)
    ]


def booked(tally, name):
    parts = tally.split[name].items()
    return {(value, m): n for value, totals in parts for m, n in totals.items() if n}


@pytest.mark.parametrize(
    ("values", "there", "back"),
    [
        (["on", "on", "off", "off"], "on", "off"),
        (["", "", "on", "off"], "on", "off"),
        ([True, None, None, None], "true", "true"),
        ([np.nan, np.nan, np.nan, 0.0], "0", "0"),
        ([None] * 4, "(unknown)", "(unknown)"),
    ],
)
def test_an_event_counts_under_the_value_then_or_else_the_first_one_after(values, there, back):
    last = counted(walk([50, 150, 150, 50], values))[-1]
    assert booked(last["lines"], "door") == {(there, "rightward"): 1, (back, "leftward"): 1}
    assert booked(last["zones"], "yard") == {(there, "entered"): 1, (there, "seconds"): 2}


def test_the_parts_add_up_in_every_frame_and_match_a_count_by_hand():
    rng = np.random.default_rng(0)
    places = rng.choice([50, 150], (40, 12))
    values = rng.choice(["", "", "", "a", "b"], (40, 12))
    lives = np.sort(rng.integers(0, 45, (12, 2)))
    frames, expected = [], Counter()
    for n in range(40):
        ids = np.flatnonzero((lives[:, 0] <= n) & (n < lives[:, 1]))
        boxes = [[x - 5, 10, x + 5, 30] for x in places[n, ids]]
        frames.append(Tracks(boxes, ids, helmet=values[n, ids]))
        for id in ids:
            first, end = lives[id]
            if n > first and places[n, id] != places[n - 1, id]:
                order = [*values[first : n + 1, id][::-1], *values[n:end, id], "(unknown)"]
                way = "rightward" if places[n, id] > 100 else "leftward"
                expected[next(filter(None, order)), way] += 1
    results = counted(frames)
    assert booked(results[-1]["lines"], "door") == expected
    for tally in (result[name] for result in results for name in ("lines", "zones")):
        for name, totals in tally.totals.items():
            for measure in totals.keys() - {"most"}:
                parts = [part[measure] for part in tally.split[name].values()]
                assert sum(parts) == pytest.approx(totals[measure])


def test_values_past_the_limit_are_counted_together(caplog, tmp_path):
    plates = [f"={n}" for n in range(60)]
    frames = [Tracks([[x, 10, x + 9, 30]] * 60, range(60), helmet=plates) for x in (50, 150)]
    with caplog.at_level(logging.WARNING):
        parts = counted(frames, folder=tmp_path)[-1]["lines"].split["door"]
    assert len(parts) == 51
    assert parts["(other)"]["rightward"] == 10
    assert "over 50 values" in caplog.text
    assert "door,helmet,'=0,rightward,1\n" in (tmp_path / "count-by.csv").read_text()


@pytest.mark.parametrize(
    ("by", "value", "cause"),
    [("helmt", "on", "no such column. Did you mean 'helmet'"), ("helmet", 0.37, "holds 0.37")],
)
def test_a_column_that_cannot_be_counted_is_refused(by, value, cause):
    with pytest.raises((InputError, NodeError), match=cause):
        counted(walk([50, 150], [value] * 2), by)


def test_a_variant_of_count_counts_by_the_column_of_its_own_node(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tall = Walker([(0.2, 20, 170), (1.8, 300, 170)], height=110)
    short = Walker([(0.2, 300, 235), (1.8, 20, 235)], height=55)
    Scene([tall, short], frames=50, size=(320, 240)).save("street")
    Path("size.py").write_text(
        "import numpy as np\nfrom visiongraph import Tracks\n"
        "def size(tracks: Tracks) -> Tracks:\n"
        "    tall = tracks.boxes[:, 3] < 200\n"
        "    return tracks.with_columns(size=np.where(tall, 'tall', '=short'))\n"
    )
    Path("mine.yaml").write_text(
        "extends: count\nimports: [./size.py]\nparams: {tracker: motion, by: size}\nnodes:\n"
        "  size: {type: size, inputs: {tracks: refine}}\n"
        "  lines: {inputs: {tracks: size}}\n  write: {inputs: {tracks: size}}\n"
    )
    visiongraph.run_to_folder("mine.yaml", "street", "out", label="{id} {size}")

    def rows(name):
        return list(csv.DictReader(Path("out", name).read_text().splitlines()))

    crossings = {(r["value"], r["measure"]) for r in rows("count-by.csv") if r["total"] != "0"}
    assert crossings == {("tall", "rightward"), ("'=short", "leftward")}
    assert list(rows("count-tracks.csv")[0])[-2:] == ["picture", "size"]
    for name in ("count-tracks.csv", "tracks.csv"):
        assert {row["size"] for row in rows(name)} == {"tall", "'=short"}
    report = Path("out/report.html").read_text()
    assert "Counts by size" in report
    assert "size: tall" in report

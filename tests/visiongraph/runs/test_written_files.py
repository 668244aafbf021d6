"""Whatever ends a run, each of its files opens; and none holds a node's working state."""

import csv
import json
import signal
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import cv2
import pytest

from tests.test_limits_and_faults import capped

NODES = """
import os, signal
from typing import Annotated
from visiongraph import Columns, Frame, Image, Param, Tracks

def pacing(
    image: Image, frame: Frame, kill_at: int = Param(-1)
) -> Annotated[Tracks, Columns("scratch", internal=True)]:
    if frame.index == kill_at:
        os.kill(os.getpid(), signal.SIGKILL)
    x = 100 + 20 * abs(frame.index % 10 - 5)
    return Tracks([[x, 40, x + 20, 120]], [1], scratch=[7])

def nested(tracks: Tracks) -> dict:
    return {"all": [tracks]}
"""
TRACKER = """
imports: [./pacing.py]
inputs: {image: Image}
nodes: {pace: {type: pacing, inputs: {image: image}}}
outputs: {tracks: pace}
"""
GRAPH = """
extends: count-people
imports: [./pacing.py]
params: {tracker: ./tracker.yaml, zones: {left: [0, 0, 0.5, 1]}}
nodes:
  heat: {type: analyse.heat_map, inputs: {tracks: tracker, image: image}}
  ways: {type: analyse.summary, inputs: {tracks: tracker, image: image}}
  nest: {type: nested, inputs: {tracks: tracker}}
outputs: {nest: nest}
"""


@pytest.fixture
def words(here, sequence):
    for name, text in (("pacing.py", NODES), ("tracker.yaml", TRACKER), ("g.yaml", GRAPH)):
        Path(name).write_text(text)
    return "run", "g.yaml", sequence, "--out=out", "--no-video", "--format=csv", "--workers=1"


def table(name):
    return list(csv.DictReader(Path("out", name).read_text().splitlines()))


def assert_each_file_opens():
    for path in (path for path in Path("out").rglob("[!.]*") if path.is_file()):
        assert path.stat().st_size, path
        if path.suffix in (".png", ".jpg"):
            assert cv2.imread(str(path)) is not None, path
        elif path.suffix == ".svg":
            ElementTree.parse(path)
        elif path.suffix in (".csv", ".txt", ".jsonl"):
            assert path.read_text().endswith("\n"), path


def assert_totals_agree_with_events():
    events = Counter(row["event"] for row in table("count-events.csv"))
    totals = {row["measure"]: float(row["total"]) for row in table("count-totals.csv")}
    assert totals["leftward"] == events["leftward"] > 0
    assert (totals["rightward"], totals["entered"]) == (events["rightward"], events["enter"])


def test_after_sigkill_the_tables_hold_what_was_counted(words):
    assert capped(*words, "--set=tracker/pace.kill_at=30").returncode == -signal.SIGKILL
    assert_each_file_opens()
    assert_totals_agree_with_events()
    assert [row["id"] for row in table("count-tracks.csv")] == ["1"]
    assert table("count-classes.csv")[0]["total"] == "1"


def test_after_a_failed_write_no_file_ends_in_half_a_line(words):
    Path("g.yaml").write_text(GRAPH.replace("  heat:", "  # heat:"))
    Path("det.pgm").write_bytes(b"P5 320 180 255\n" + bytes(320 * 180))
    Path("in").mkdir()
    for number in range(300):
        Path(f"in/{number}.pgm").symlink_to("../det.pgm")
    done = capped(*words[:2], "in", *words[3:], FSIZE=20_001)
    assert (done.returncode, "File too large: 'out/" in done.stderr) == (1, True), done.stderr
    assert_each_file_opens()
    assert_totals_agree_with_events()


def test_saving_on_the_way_does_not_change_the_tables(cli, words, monkeypatch):
    from visiongraph_nodes.analyse import writing

    found = []
    for seconds in (0, 1e9):
        monkeypatch.setattr(writing, "_SECONDS_BETWEEN_SAVES", seconds)
        monkeypatch.setattr(writing, "_MOST_TIME_SAVING", 1e9)
        assert cli(*words).exit_code == 0
        folder = Path("out").rename(f"out-{seconds}")
        found.append({path.name: path.read_bytes() for path in folder.glob("count-*.*")})
    assert found[0] == found[1]
    assert len(found[0]) == 6


def test_no_result_holds_working_state(cli, words):
    assert cli(*words, "--format=coco", "--format=cvat", "--format=jsonl").exit_code == 0
    assert not [path for path in Path("out").glob("*.*") if b"scratch" in path.read_bytes()]
    for name in ("lines", "zones"):
        lines = Path(f"out/{name}.jsonl").read_text().splitlines()
        assert {tuple(json.loads(line)["value"]) for line in lines} == {("events", "totals")}

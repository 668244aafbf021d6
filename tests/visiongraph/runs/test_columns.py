"""Added columns, and outputs that are plain values, reach every file of a run."""

import csv
import json
import math
from pathlib import Path
from xml.etree import ElementTree

import cv2
import numpy as np
import pytest

import visiongraph
from visiongraph import Detections, Frame, Image, Tracks
from visiongraph.draw.captions import Captions
from visiongraph.draw.overlay import Overlay, colour_of
from visiongraph.runs.growing_table import MOST_COLUMNS, GrowingTable

NODES = """
from typing import NamedTuple
import numpy as np
from visiongraph import Detections, Frame, Image, Tracks

def walkers(image: Image, frame: Frame) -> Tracks:
    tracks = Tracks([[30, 5, 50, 40], [5, 5, 25, 40]], [8, 3])
    if not frame.index:
        return tracks
    return tracks.with_columns(
        shirt=["=red<", ""], height=[1.5, np.nan], helmet=np.array([False, None], object),
        colour=[[1, 2, 3], [np.nan] * 3],
    )

def things(image: Image) -> Detections:
    return Detections([[1, 1, 9, 9]], width=[image.size[0]], parent=[1])

class Light(NamedTuple):
    level: float | None
    note: str
    seen: dict[str, object]

def light(image: Image, frame: Frame) -> Light:
    seen = [{"cars": 1}, {"time": True, "bus": {"red": 2}}, {}][frame.index]
    return Light([0.5, None, np.float32(2)][frame.index], "=1+1", seen)
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(NODES)
    Path("shots").mkdir()

    def run(outputs, widths=(64, 64, 64), **options):
        for name, width in zip("abc", widths, strict=True):
            cv2.imwrite(f"shots/{name}.png", np.full((48, width, 3), 90, np.uint8))
        names = {link.partition(".")[0] for link in outputs.values()}
        nodes = {name: {"type": name, "inputs": {"image": "image"}} for name in names}
        graph = {"imports": ["./own.py"], "inputs": {"image": "Image"}, "nodes": nodes}
        Path("g.yaml").write_text(json.dumps(graph | {"outputs": outputs}))
        visiongraph.run_to_folder("g.yaml", "shots", "out", **options)

    return run


def rows(name):
    with Path("out", name).open(newline="") as file:
        return list(csv.DictReader(file))


def test_columns_that_nobody_declared_and_that_come_late_are_in_the_csv(run):
    run({"tracks": "walkers", "faces": "things"})
    added = [list(row.values())[10:] for row in rows("tracks.csv")]
    assert list(rows("tracks.csv")[0])[10:] == ["shirt", "extra_height", "helmet", "colour"]
    assert added[:3] == [[""] * 4, [""] * 4, ["'=red<", "1.5", "0", "[1.0, 2.0, 3.0]"]]
    assert added[3][:3] == [""] * 3
    assert [row["parent"] for row in rows("faces.csv")] == ["1"] * 3


def test_the_exports_have_the_columns_as_attributes(run):
    run({"tracks": "walkers"}, formats=["coco", "cvat"], video=False)
    values = {"shirt": "=red<", "height": 1.5, "helmet": False, "colour": [1, 2, 3]}
    annotations = json.loads(Path("out/tracks.coco.json").read_text())["annotations"]
    assert [a["attributes"] for a in annotations[2:4]] == [
        {"track_id": 1} | values,
        {"track_id": 2},
    ]
    cvat = ElementTree.parse("out/tracks.cvat.xml")
    assert [name.text for name in cvat.iterfind(".//attribute/name")] == list(values)
    box = cvat.find("track[@id='0']/box[@frame='1']")
    assert [part.text for part in box] == ["=red<", "1.5", "false", "[1.0, 2.0, 3.0]"]


@pytest.mark.parametrize("widths", [(64, 64, 64), (64, 80, 32)])
def test_measures_of_photos_make_one_table_with_their_names(run, widths):
    run({"objects": "things"}, widths)
    found = [(row["photo"], int(row["extra_width"])) for row in rows("objects.csv")]
    assert found == list(zip(["a.png", "b.png", "c.png"], widths, strict=True))
    assert Path("out/overlay/b.png.jpg").exists() == (len({*widths}) > 1)


def test_plain_values_are_written_as_csv_and_as_json_lines(run):
    run({name: f"light.{name}" for name in ("level", "note", "seen")}, video=False)
    assert Path("out/level.csv").read_text() == (
        "frame,time,photo,level\n1,0.0,a.png,0.5\n3,0.08,c.png,2.0\n"
    )
    assert {row["note"] for row in rows("note.csv")} == {"'=1+1"}
    assert Path("out/seen.csv").read_text().splitlines() == [
        "frame,time,photo,cars,extra_time,bus.red",
        *("1,0.0,a.png,1,,", "2,0.04,b.png,,1,2", "3,0.08,c.png,,,"),
    ]
    first = Path("out/level.jsonl").read_text().splitlines()[0]
    assert json.loads(first) == {"index": 0, "time": 0, "value": 0.5}


def test_a_table_with_any_keys_and_texts_reads_back_the_same(tmp_path):
    rng, texts = np.random.default_rng(1), ['a"b', "c\nd", 'e,"\n"', "f\r\ng", "é"]
    written = [
        {"frame": str(n)} | {f"k\n{k}": str(rng.choice(texts)) for k in rng.integers(0, n + 1, 2)}
        for n in range(40)
    ]
    table = GrowingTable(tmp_path / "t.csv", ["frame"])
    for row in written:
        table.append([row])
    table.close()
    with (tmp_path / "t.csv").open(newline="", encoding="utf-8") as file:
        read = list(csv.DictReader(file, restval="short"))
    assert [{key: cell for key, cell in row.items() if cell} for row in read] == written


def test_keys_without_end_do_not_widen_a_table_for_ever(tmp_path, caplog):
    table = GrowingTable(tmp_path / "t.csv", [])
    for keys in (["frame"], range(MOST_COLUMNS + 5), ["more"]):
        table.append([dict.fromkeys(map(str, keys), 1)])
    table.close()
    assert {line.count(",") for line in (tmp_path / "t.csv").read_text().split()} == {MOST_COLUMNS}
    assert caplog.text.count("left out") == 1


def test_a_caption_leaves_out_what_has_no_value():
    columns = {"a": ["x", ""], "b": [0.12345, np.nan], "c": np.array([False, None], object)}
    tracks = Tracks([[0, 0, 9, 9]] * 2, [1, 2], **columns, d=[[1, 2], [np.nan] * 2])
    captions = Captions("{id} {a} {b} {c} {d}")
    assert [captions(tracks, row) for row in (0, 1)] == ["1 x 0.123 False [1. 2.]", "2"]


def test_a_pose_that_rounds_to_zero_has_no_minus():
    tracks = Tracks([[0, 0, 9, 9]] * 2, [1, 2], pose=[-0.3, -0.7])
    assert [Captions()(tracks, row) for row in (0, 1)] == ["1 +0", "2 -1"]


def test_a_detection_has_its_parents_colour_and_the_caption_that_fits_it():
    faces = Detections([[40, 40, 60, 60]], parent=[3], age=[30])
    values = {"tracks": Tracks([[100, 100, 120, 150]], [3], shirt=["red"]), "faces": faces}
    for label, is_captioned in (("{age}", True), ("{id} {shirt}", False)):
        image = Image(np.zeros((200, 200, 3), np.uint8))
        canvas = Overlay(label=label).draw(Frame(0, 0, 1), image, values)
        assert tuple(canvas[50, 40]) == colour_of(3)
        assert canvas[30:39, 40:50].any() == is_captioned


@pytest.mark.parametrize(("look_ahead", "results"), [(None, 1), (1, 0), (math.inf, 0)])
def test_pushed_frames_give_results_at_once_unless_look_ahead_is_set(look_ahead, results):
    def found(image: Image) -> Detections:
        return Detections([[10, 10, 30, 50]])

    graph = visiongraph.load("track-people", {"detector": found, "look_ahead": look_ahead})
    with graph.open() as stream:
        assert len(stream.push(np.zeros((64, 64, 3), np.uint8))) == results

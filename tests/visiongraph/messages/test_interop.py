import pickle
import sys

import pytest

import visiongraph
from tests.support import ROOT
from visiongraph import Detections, InputError, Tracks, as_node

# It runs beside the real libraries, in the peers' environment.
PROGRAM = f"""
import json, sys
sys.path.insert(0, {str(ROOT)!r})
import numpy as np, supervision as sv
from visiongraph import Detections, Tracks

boxes = [[0, 1, 20, 30], [5, 5, 9, 9]]
found = Detections(boxes, [0.5, 0.25], [2, 0], label=["car", "person"], embedding=[[1, 2], [3, 4]])
tracks = Tracks(boxes, [7, 9], seen=[True, False])
for table in (found, tracks, Detections.empty(), Tracks.empty(), Detections(boxes)):
    theirs = table.to_supervision()
    assert type(table).from_supervision(theirs) == table, table
    sv.BoxAnnotator().annotate(np.zeros((40, 40, 3), np.uint8), theirs)
    assert len(table.to_pandas()) == len(table)
bare = sv.Detections(np.array(boxes, np.float32), tracker_id=np.array([-1, 4]))
print(json.dumps([
    found.to_supervision()["class_name"].tolist(),
    tracks.to_supervision().tracker_id.tolist(),
    Detections.from_supervision(bare).scores.tolist(),
    Tracks.from_supervision(bare).ids.tolist(),
    json.loads(found.to_pandas().to_json(orient="records"))[0],
]))
"""


def test_tables_go_to_supervision_and_back_and_to_pandas(peer, tmp_path):
    (tmp_path / "convert.py").write_text(PROGRAM)
    row = {
        "x1": 0,
        "y1": 1,
        "x2": 20,
        "y2": 30,
        "scores": 0.5,
        "classes": 2,
        "label": "car",
        "embedding": [1, 2],
    }
    assert peer(tmp_path / "convert.py") == [["car", "person"], [7, 9], [1, 1], [4], row]


KEYPOINTS = f"""
import json, sys
sys.path.insert(0, {str(ROOT)!r})
import numpy as np, supervision as sv
from visiongraph import Detections, Tracks

xy = np.array([[[10, 10], [20, 40], [90, 90]]], np.float32)
theirs = sv.KeyPoints(
    xy, np.array([3]), np.array([[0.5, 0.25, 0.125]], np.float32), np.array([0.75], np.float32),
    np.array([[True, True, False]]), dict(class_name=["cat"], xyxy=np.array([[5, 5, 25, 45]])),
)
found = Detections.from_supervision(theirs)
back = found.to_supervision_keypoints()
assert Detections.from_supervision(back) == found
tracks = Tracks(found.boxes, [7], confidence=0.5, keypoints=found["keypoints"])
assert Tracks.from_supervision(tracks.to_supervision_keypoints()) == tracks
assert not len(Detections.from_supervision(Detections.empty().to_supervision_keypoints()))
sv.VertexAnnotator().annotate(np.zeros((99, 99, 3), np.uint8), back[[0]])
bare = Detections.from_supervision(sv.KeyPoints(xy, visible=theirs.visible))
print(json.dumps([
    dict((name, column.tolist()) for name, column in found.columns.items()),
    [back.detection_confidence.tolist(), back.visible.tolist(), sorted(back.data)],
    bare.boxes.tolist(),
]))
"""


def test_keypoints_keep_their_score_box_class_and_visibility(peer, tmp_path):
    (tmp_path / "poses.py").write_text(KEYPOINTS)
    found, back, bare_boxes = peer(tmp_path / "poses.py")
    assert found == {
        "boxes": [[5, 5, 25, 45]],
        "scores": [0.75],
        "classes": [3],
        "label": ["cat"],
        "keypoints": [[[10, 10, 0.5], [20, 40, 0.25], [90, 90, 0]]],
    }
    assert back == [[0.75], [[True, True, False]], ["class_name", "xyxy"]]
    assert bare_boxes == [[10, 10, 20, 40]]


HANDED_OUT = f"""
import json, pickle, sys
sys.path.insert(0, {str(ROOT)!r})
from pathlib import Path
from visiongraph import Detections

file = Path(__file__).with_name("tables")
tables = pickle.loads(file.read_bytes())
file.write_bytes(pickle.dumps([Detections.from_supervision(t.to_supervision()) for t in tables]))
last = tables[-1][:1].with_columns(mine=1)
print(json.dumps([sorted(last.to_supervision().data), sorted(last.to_pandas().columns)]))
"""
WALK = [Detections([[3 * n, 0, 3 * n + 30, 90]], 0.9, 0, label="person") for n in range(12)]


def tracked(frames):
    return [result["tracks"] for result in visiongraph.load("bytetrack").run(frames)]


def test_results_hand_out_no_working_state_and_can_be_tracked_again(peer, tmp_path):
    tables = tracked(WALK)
    assert "kalman_mean" in tables[-1]
    (tmp_path / "tables").write_bytes(pickle.dumps(tables))
    (tmp_path / "convert.py").write_text(HANDED_OUT)
    data, columns = peer(tmp_path / "convert.py")
    assert data == ["class_name", "detection", "mine", "seen", "status"]
    assert {*columns} == {*Tracks.empty().columns, "label", "mine", "x1", "y1", "x2", "y2"} - {
        "boxes"
    }
    again = tracked(pickle.loads((tmp_path / "tables").read_bytes()))
    assert again[-1].ids.tolist() == [1]


def test_a_second_tracker_does_not_inherit_the_state_of_the_first():
    def with_state(tracks: Tracks) -> Detections:
        return Detections(tracks.boxes + 50, 0.9, **tracks.extras)

    def bare(tracks: Tracks) -> Detections:
        return Detections(tracks.boxes + 50, 0.9)

    def boxes(between):
        nodes = {
            "first": {"type": "bytetrack", "inputs": {"detections": "detections"}},
            "between": {"type": between.__name__, "inputs": {"tracks": "first"}},
            "second": {"type": "bytetrack", "inputs": {"detections": "between"}},
        }
        graph = {"inputs": {"detections": "Detections"}, "nodes": nodes}
        graph = visiongraph.load(graph | {"outputs": {"y": "second"}}, nodes=[as_node(between)])
        return [result["y"].boxes.tolist() for result in graph.run(WALK)]

    assert boxes(with_state) == boxes(bare) != [[]] * len(WALK)


def test_a_detection_may_have_a_column_that_the_manager_writes_too():
    marked = tracked([found.with_columns(unchecked=True) for found in WALK])
    assert marked == tracked(WALK)


def test_a_missing_library_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        Detections.empty().to_pandas()

import sys

import pytest

from tests.support import ROOT
from visiongraph import Detections, InputError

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


def test_a_missing_library_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        Detections.empty().to_pandas()

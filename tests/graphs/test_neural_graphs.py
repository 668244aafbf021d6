"""`track-people` and `track-faces`. Their accuracy is held by the score table."""

import json
import threading
from pathlib import Path

import numpy as np
import pytest

import visiongraph
from benchmarks.accuracy import ordinary
from visiongraph import Detections, Tracks

DETECTORS = {
    "track-people": ("detector/in_view", "detector/in_squares"),
    "track-faces": ("detector/small_faces", "detector/large_faces"),
}


@pytest.mark.parametrize(("graph", "kind"), [("track-people", "person"), ("track-faces", "face")])
def test_the_main_job_from_the_command(cli, data, graph, kind):
    result = cli(
        "run", graph, data / "ordinary/meeting/video.mp4", "--frames", ":20", "--out", "out"
    )
    assert (result.exit_code, "warning" in result.stderr) == (0, False)
    assert json.loads(Path("out/run.json").read_text())["no_tracks"] is None
    rows = np.loadtxt("out/tracks.txt", delimiter=",")
    wanted, _ = ordinary.labels_of("meeting", kind)[15]
    found = visiongraph.geometry.from_xywh(rows[rows[:, 0] == 16, 2:6])
    assert visiongraph.geometry.iou(wanted, found).max() > 0.7
    assert set(rows[rows[:, 1] == 1, 0]) == set(range(1, 21))


def delays(graph, params, fps, count, **options):
    """How many more frames had been read when each result came, with a walker for a detector."""
    read = []

    def pictures():
        for index in range(count):
            read.append(index)
            yield np.zeros((48, 64, 3), np.uint8)

    found = [Detections([[10 + n / 10, 10, 20 + n / 10, 35]], 0.9, 0) for n in range(count)]
    inputs = dict.fromkeys(DETECTORS[graph], found)
    run = visiongraph.load(graph, params).run(
        pictures(), inputs=inputs, fps=fps, workers=1, **options
    )
    results = [(read[-1] - result.frame.index, len(result["tracks"])) for result in run]
    assert all(tracks == 1 for _, tracks in results[1:])
    return [delay for delay, _ in results]


@pytest.mark.parametrize("graph", DETECTORS)
@pytest.mark.parametrize(("seconds", "fps"), [(0, 25), (0.1, 25), (1, 7), (2.5, 29.97)])
def test_results_lag_by_no_more_than_look_ahead(graph, seconds, fps):
    most = max(delays(graph, {"look_ahead": seconds}, fps, 90))
    assert seconds * fps - 4 < most <= seconds * fps


@pytest.mark.parametrize(("graph", "seconds"), [("track-people", 6.4), ("track-faces", 10.7)])
def test_a_file_gets_the_stated_look_ahead(graph, seconds):
    most = max(delays(graph, {"check_seconds": 0}, 10, 130))
    assert most / 10 == pytest.approx(seconds, abs=0.11)


@pytest.mark.parametrize("graph", DETECTORS)
def test_a_live_input_gets_none_unless_told(graph):
    def answers_at_once(params):
        answered = threading.Event()

        def camera():
            yield np.zeros((48, 64, 3), np.uint8)
            outcome.append(answered.wait(60 if not params else 1))

        outcome, inputs = [], {name: [Detections.empty()] for name in DETECTORS[graph]}
        for _ in visiongraph.load(graph, params).run(camera(), inputs=inputs, live=True):
            answered.set()
        return outcome[0]

    assert answers_at_once({})
    assert not answers_at_once({"look_ahead": 2})


def test_the_everyday_score_follows_its_rules():
    wanted, ignored = np.array([[0, 0, 10, 20], [30, 0, 40, 20]]), np.array([[60, 0, 70, 20]])
    boxes = [[0, 0, 10, 19], [1, 0, 10, 20], [35, 0, 45, 20], [62, 0, 72, 20], [80, 0, 85, 7]]
    found = ordinary.outcome({0: (wanted, ignored)}, {0: Tracks(boxes, range(5))}, "person", 100)
    assert (found.found, found.missed, found.false_alarms, found.f1) == (1, 1, 2, 40)

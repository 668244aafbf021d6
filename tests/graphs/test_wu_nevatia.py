import cv2
import numpy as np
import pytest

import visiongraph
from tests.support import before_release, first_frames, recall
from visiongraph import Detections, Frame, GraphError, Image, as_node, geometry
from visiongraph.scene import Scene, Walker

GRAPHS = ["wu-nevatia", "wu-nevatia-full-body", "wu-nevatia-paper", "karlsson-people"]
SCENE = Scene([Walker([(0, 40, 150), (3, 280, 150)], 80)], frames=60, size=(320, 180), fps=20)


def tracks_of(frames, graph="wu-nevatia", **options):
    return [result["tracks"] for result in visiongraph.load(graph).run(frames, **options)]


@pytest.fixture(scope="module")
def street(data):
    frames, truth = first_frames(data / "people/PETS09-S2L1", 25)
    return [frame["image"].pixels for frame in frames], truth


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("shape", [(1, 1), (3, 200, 3), (96, 128, 3)])
def test_tiny_grey_or_empty_footage_gives_no_tracks(graph, shape):
    assert list(map(len, tracks_of([np.full(shape, 90, np.uint8)] * 5, graph))) == [0] * 5


def test_people_in_grey_footage_are_tracked_after_one_warning(street, caplog):
    tracks = tracks_of([cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY) for frame in street[0]], fps=7)
    assert recall(street[1], tracks) > 0.75
    assert ["no colour" in record.getMessage() for record in caplog.records] == [True]


@pytest.mark.parametrize("graph", [GRAPHS[0], *map(before_release, GRAPHS[1:3])])
def test_people_who_slide_out_of_the_picture_end_their_tracks(street, graph):
    view = street[0][0][100:340, 440:]
    frames = [
        cv2.warpAffine(view, np.float32([[1, 0, x], [0, 1, 0]]), (328, 240))
        for x in range(0, 420, 6)
    ]
    tracks = tracks_of(frames, graph)
    assert len(tracks[10]) > 0 == len(tracks[-1])


def scripted(load, score_at, output):
    """The tracker, behind a detector that knows no parts and has these scores."""

    @as_node
    def script(image: Image, frame: Frame) -> Detections:
        score = score_at(frame.index)
        return Detections(SCENE.truth(frame.index).boxes, score) if score else Detections.empty()

    graph = load(
        f"""
        extends: wu-nevatia
        nodes:
          detector/detect: {{type: script}}
          detector/combine: null
          detector/second_look: null
          detector/whole: {{inputs: {{detections: detect}}}}
          motion: {{inputs: {{responses: detector/detect}}}}
          backward: {{inputs: {{responses: null}}}}
        outputs: {{tracks: {output}}}
        """.replace("\n        ", "\n"),
        script,
    )
    return [result["tracks"] for result in graph.run(SCENE, fps=20)]


def overlaps(tracks):
    return [
        geometry.iou(t.boxes, SCENE.truth(n).boxes).max(initial=0) for n, t in enumerate(tracks)
    ]


def test_mean_shift_carries_a_person_whom_any_detector_misses(load):
    tracks = scripted(load, lambda n: 0 if 20 <= n < 35 else 0.99, "model")
    assert {t["carried_by"][0] for t in tracks[20:35]} == {"mean shift"}
    assert min(overlaps(tracks)[3:55]) > 0.6
    assert {t.ids[0] for t in tracks[3:55]} == {1}


def test_backward_tracking_reaches_the_earliest_weak_detection(load):
    def score_at(n):
        return 0.99 if n >= 20 else 0.6 if n in (6, 7, 15) else 0

    assert not any(map(len, scripted(load, score_at, "model")[:21]))
    tracks = scripted(load, score_at, "backward")
    assert list(map(len, tracks[:25])) == [0] * 6 + [1] * 19
    assert min(overlaps(tracks)[6:25]) > 0.6
    assert [tracks[n]["carried_by"][0] for n in (7, 8, 15)] == [
        "combined",
        "mean shift",
        "combined",
    ]


def test_a_wrong_parameter_of_a_backward_step_is_found_before_the_run():
    with pytest.raises(GraphError, match="Did you mean 'reach'"):
        visiongraph.load("wu-nevatia", {"backward.shift": {"raech": 1}})


def test_people_behind_a_counter_start_and_keep_tracks_by_their_upper_parts(street):
    frames = [frame.copy() for frame in street[0]]
    for frame, truth in zip(frames, street[1], strict=True):
        for left, top, right, bottom in truth.boxes.astype(int):
            frame[(top + bottom) // 2 : bottom + 9, left - 20 : right + 20] = 128
    tracks = tracks_of(frames, fps=7)
    ways = [way for one in tracks if len(one) for way in one["carried_by"]]
    assert ways.count("part") > ways.count("combined")
    by_body = tracks_of(frames, "wu-nevatia-full-body", fps=7)
    assert recall(street[1], tracks) > recall(street[1], by_body) + 0.25

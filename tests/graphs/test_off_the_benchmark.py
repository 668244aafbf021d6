"""Inputs unlike the benchmarks': sparse, on another scale, cut, in bars or badly stamped."""

from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from benchmarks.accuracy.mixing import MANAGERS, TRACKERS
from benchmarks.accuracy.tracking import scores
from benchmarks.support.datasets import DETECTION_GRAPHS, DETECTION_SETS, PEOPLE, pooled
from benchmarks.support.disturbances import DISTURBANCES, EVERY_FIFTH, disturbed
from visiongraph import Detections, Frame, InputError, as_node, geometry
from visiongraph.labels import read_tracks
from visiongraph.scene import Scene, Walker

FPS = 25
HELD_OUT = DETECTION_SETS["MOT17"][2]
SCENE = Scene([Walker([(0, 60, 175), (4, 220, 175)], 160)], frames=48, size=(320, 180), fps=15)


def walkers(index):
    return np.array([[100, 50, 140, 150], [500, 200, 550, 330]]) + index * np.array(
        [[3, 0, 3, 0], [-2, 1, -2, 1]]
    )


def tracked(graph, found, params=None, **options):
    return [
        r["tracks"] for r in visiongraph.load(graph, params).run(found, **{"fps": FPS} | options)
    ]


def ids(results):
    return {key for tracks in results for key in tracks.ids.tolist()}


def detections_file(frames, score=0.9):
    rows = [(n + 1, -1, *box, score) for n in frames for box in geometry.to_xywh(walkers(n) + 1)]
    np.savetxt("det.txt", rows, "%g", ",")
    return "det.txt"


@pytest.mark.parametrize("graph", DETECTION_GRAPHS)
@pytest.mark.parametrize(
    "frames", [range(0, 61, 3), range(0, 61, 5), [n * 5 // 2 for n in range(25)]]
)
def test_a_file_of_some_frames_gives_tracks_on_the_frames_between(here, caplog, graph, frames):
    results = tracked(graph, detections_file(frames))
    assert ids(results) == {1, 2}
    for index in range(20, 61):
        assert geometry.iou(results[index].boxes, walkers(index)).max(axis=0).min() > 0.85
    assert "taken as not looked at" in caplog.text


def test_an_empty_frame_among_full_ones_is_a_miss(here, caplog):
    results = tracked("sort", detections_file([n for n in range(40) if n % 10 != 9]))
    assert [len(results[n]) for n in (18, 19, 20)] == [2, 0, 2]
    assert "not looked at" not in caplog.text


def test_tracks_end_when_nobody_looks_any_more():
    found = [Detections(walkers(n), 0.9) for n in range(10)] + [Detections.skipped()] * 80
    results = tracked("track-detections", found)
    assert [len(results[n]) for n in (9, 40, 89)] == [2, 2, 0]


def test_a_short_clip_with_few_looks_still_has_its_tracks():
    found = [Detections.skipped() if n % 6 else Detections(walkers(n), 0.9) for n in range(12)]
    assert [len(tracks) for tracks in tracked("track-detections-smooth", found)] == [2] * 12


def test_none_for_detections_is_told_what_to_give():
    with pytest.raises(InputError, match=r"give Detections.skipped\(\)"):
        tracked("track-detections", [None])


@pytest.mark.parametrize("manager", MANAGERS)
@pytest.mark.parametrize("tracker", TRACKERS)
def test_every_tracker_and_manager_goes_on_between_looks(tracker, manager):
    def truth(index):
        # Between looks, the joint tracker goes by the colour of skin.
        return SCENE.truth(index)["face_box" if tracker == "joint" else "boxes"]

    @as_node
    def sparse(image: visiongraph.Image, frame: Frame) -> Detections:
        found = Detections(truth(frame.index), 0.95)
        return Detections.skipped() if frame.index % 3 else found

    params = {"detector": "sparse", "tracker": f"parts/{tracker}-tracker"}
    graph = visiongraph.load("mix", params | {"manager": f"manage.{manager}"}, nodes=[sparse])
    results = [result["tracks"] for result in graph.run(SCENE, fps=SCENE.fps)]
    assert [tracks.ids.tolist() for tracks in results[30:]] == [[1]] * 18
    assert geometry.iou(results[-1].boxes, truth(47)) > 0.4


@pytest.mark.parametrize("graph", DETECTION_GRAPHS)
@pytest.mark.parametrize("factor", [0.45, 0.7, 100])
def test_the_scale_of_the_scores_does_not_matter(graph, factor):
    def found(scale):
        clutter = [[700, 400, 730, 470]]
        return [
            Detections(np.vstack([walkers(n), clutter]), scale * np.array([0.95, 0.9, 0.15]))
            for n in range(30)
        ]

    plain, scaled = tracked(graph, found(1)), tracked(graph, found(factor))
    assert ids(plain) == {1, 2}
    for first, second in zip(plain, scaled, strict=True):
        np.testing.assert_allclose(first.boxes, second.boxes, atol=0.05)
    assert scaled[-1].confidence.max() == pytest.approx(0.95 * factor)


@pytest.mark.filterwarnings("ignore")
def test_a_plain_threshold_stays_as_the_user_set_it():
    found = [Detections(walkers(n), [60, 40]) for n in range(20)]
    counts = [len(ids(tracked("track-detections", found, {"min_score": s}))) for s in (30, 50, 70)]
    assert counts == [2, 1, 0]
    assert len(ids(tracked("track-detections", found, {"min_score": "50%"}))) == 2


def test_faint_clutter_alone_is_not_taken_for_objects(caplog):
    assert ids(tracked("track-detections", [Detections(walkers(0), 0.12)] * 40)) == set()


@pytest.mark.parametrize("graph", ["track-detections", "track-detections-smooth"])
def test_a_box_that_leaves_does_not_drift_on_even_where_the_size_is_unknown(graph):
    def seen(index):
        boxes = geometry.clip(np.array([[540 + 5 * index, 50, 580 + 5 * index, 150]]), (640, 480))
        return Detections(boxes[geometry.sizes(boxes)[:, 0] >= 10], 0.9)

    results = tracked(graph, map(seen, range(60)))
    assert ids(results) == {1}
    assert max(tracks.boxes[:, 0].max(initial=0) for tracks in results) < 640
    assert ids(results[24:]) == set()


def test_clip_cuts_boxes_at_the_edge_or_asks_for_the_size(cli):
    np.savetxt("det.txt", [(n, -1, -9, 41, 50, 100, 0.9) for n in range(1, 9)], "%g", ",")
    refused = cli("run", "track-detections", "det.txt", "--clip", "--fps", FPS)
    assert refused.exit_code == 2
    assert "size is not known" in refused.stderr
    Path("seqinfo.ini").write_text("[Sequence]\nframeRate=25\nimWidth=200\nimHeight=120\n")
    for out, options in (("whole", []), ("cut", ["--clip"])):
        assert cli("run", "track-detections", "det.txt", "--out", out, *options).exit_code == 0
    assert read_tracks(Path("whole/tracks.txt"))[7].boxes.tolist() == [[-10, 40, 40, 140]]
    assert read_tracks(Path("cut/tracks.txt"))[7].boxes.tolist() == [[0, 40, 40, 120]]
    assert "--clip" in cli("run", "track-detections", "det.txt", "--out", "cut", "--resume").stderr


def test_a_jerk_of_the_camera_is_followed_from_the_boxes_alone():
    starts = np.array([(x, 100 + x % 170, x + 30, 180 + x % 170) for x in range(100, 900, 110)])
    shifts = np.cumsum([0] * 5 + [12, 26, 40, 40, -10, -38, -40, -20, 0, 0])
    found = [Detections(starts + np.array([by, 0, by, 0]), 0.9) for by in shifts]
    last = tracked("track-detections", found, fps=10)[-1]
    assert last.ids[geometry.iou(found[-1].boxes, last.boxes).argmax(axis=1)].tolist() == [
        *range(1, 9)
    ]


def test_smoothing_and_filling_keep_the_cameras_sway():
    starts = np.array([(x, 100 + x % 170, x + 30, 180 + x % 170) for x in range(100, 900, 110)])
    truth = [starts + 60 * np.sin(n / 5) * np.array([1, 0, 1, 0]) for n in range(100)]
    found = [Detections(boxes[int(50 <= n < 70) :], 0.9) for n, boxes in enumerate(truth)]
    results = tracked("track-detections-smooth", found)
    assert len(ids(results)) == len(starts)
    for boxes, tracks in zip(truth[20:], results[20:], strict=True):
        assert geometry.iou(boxes, tracks.boxes).max(axis=1).min() > 0.75


@pytest.mark.parametrize("graph", ["track-detections", "track-detections-smooth", "sort"])
def test_no_id_and_no_filled_gap_reaches_across_a_cut(graph):
    noise = np.random.default_rng(0).integers(30, 220, (2, 20, 30, 3), np.uint8)
    images = [cv2.resize(noise[n // 30], (640, 400)) for n in range(60)]
    found = [Detections(walkers(n), 0.9) for n in range(60)]
    results = tracked(graph, found, inputs={"image": images})
    assert (ids(results[:30]), ids(results[30:])) == ({1, 2}, {3, 4})


def test_a_variant_that_drops_the_image_need_not_know_all_that_read_it(load):
    graph = load("extends: track-detections\ninputs: {image: null}\nnodes: {camera: null}")
    results = graph.run([Detections(walkers(n), 0.9) for n in range(9)], fps=FPS)
    assert ids(result["tracks"] for result in results) == {1, 2}


@pytest.mark.parametrize(
    ("name", "loss"), [("percent-scores", 2), ("low-scores", 2), ("every-third-frame", 10)]
)
def test_real_detections_in_another_form_score_about_the_same(data, name, loss):
    def idf1(file):
        results = tracked("track-detections", data / "reported" / f"{file}.csv")
        assert all(map(len, results[3:]))
        return pooled({PEOPLE[2]: dict(enumerate(results))})["IDF1"]

    assert idf1(name) >= idf1("clean") - loss >= 73.5 - loss


def run_on(graph, path, **options):
    return [result["tracks"] for result in visiongraph.load(graph).run(path, **options)]


@pytest.mark.parametrize("graph", ["people", "motion", "girondel", "wu-nevatia", "karlsson-people"])
def test_no_id_is_on_both_sides_of_a_real_cut(data, graph):
    results = run_on(graph, data / "reported/scene-cut.mp4")
    before, after = ids(results[:40]), ids(results[40:])
    assert before
    assert after
    assert not before & after


@pytest.mark.parametrize("graph", ["people", "motion"])
def test_black_bars_only_move_the_boxes(data, graph):
    barred = run_on(graph, data / "reported/black-bars.mp4")
    plain = run_on(graph, PEOPLE[0].source, frames=slice(60))
    assert abs(len(ids(barred)) - len(ids(plain))) <= 2
    overlaps = [
        geometry.iou(own.boxes + np.array([0, 394, 0, 394]), other.boxes).max(axis=1, initial=0)
        for own, other in zip(plain, barred, strict=True)
    ]
    assert (np.concatenate(overlaps) > 0.5).mean() > 0.85


def test_a_stray_timestamp_ends_no_track(data):
    path = data / "reported/stray-timestamp.ts"
    stray, even = run_on("people-live", path), run_on("people-live", path, fps=7)
    assert ids(stray[19:22]) == ids(even[19:22])
    assert len(ids(stray)) <= len(ids(even))


def test_the_lead_holds_on_a_disturbed_sequence_that_was_held_out(data, peer, here):
    for name in ("A pan", "A quarter of it"):
        copy = disturbed(HELD_OUT, DISTURBANCES[name], here / name)
        assert scores("track-detections", [copy])["HOTA"] > scores("BoT-SORT", [copy])["HOTA"]


def test_detections_on_every_fifth_frame_keep_most_of_the_score(data, here):
    sparse = disturbed(HELD_OUT, EVERY_FIFTH, here / "sparse")
    whole, kept = (scores("track-detections-smooth", [clip])["HOTA"] for clip in (HELD_OUT, sparse))
    assert kept > 0.85 * whole

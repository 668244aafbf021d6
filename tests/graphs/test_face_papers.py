import csv
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from benchmarks.papers import critical_size
from tests.support import before_release, first_frames, read_video
from visiongraph import geometry

VERMA = ["verma", "verma-paper", "verma-no-pose", "verma-frame-based"]
BHANDARKAR = ["bhandarkar", "bhandarkar-paper", "bhandarkar-cascade", "bhandarkar-flow-only"]


def tracks_of(pictures, graph, **options):
    return [result["tracks"] for result in visiongraph.load(graph).run(pictures, **options)]


@pytest.fixture(scope="module")
def david(data):
    frames, truth = first_frames(data / "faces/David", 50)
    return [frame["image"].pixels for frame in frames], truth


def share_found(truth, tracks):
    pairs = zip(truth, tracks, strict=True)
    return np.mean([geometry.iou(t.boxes, f.boxes).max(initial=0) > 0.3 for t, f in pairs])


@pytest.mark.parametrize("graph", VERMA + BHANDARKAR)
@pytest.mark.parametrize("shape", [(1, 1), (3, 200, 3), (96, 128, 3)])
def test_tiny_grey_or_empty_footage_gives_no_tracks(graph, shape):
    assert list(map(len, tracks_of([np.full(shape, 90, np.uint8)] * 6, graph))) == [0] * 6


@pytest.mark.parametrize(("graph", "warnings"), [("verma", 0), ("bhandarkar-cascade", 1)])
def test_a_face_in_grey_footage_is_tracked(david, caplog, graph, warnings):
    grey = [cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY) for frame in david[0]]
    assert share_found(david[1], tracks_of(grey, graph)) > 0.9
    assert len(caplog.records) == warnings


@pytest.mark.parametrize("graph", ["verma", before_release("verma-paper"), "bhandarkar-cascade"])
def test_a_face_that_slides_out_ends_its_track_whatever_the_workers(david, graph):
    shifts = (np.float32([[1, 0, 3 * x], [0, 1, 0]]) for x in range(85))
    frames = [cv2.warpAffine(david[0][0], shift, (320, 240)) for shift in shifts]
    tracks = tracks_of(frames, graph, workers=1)
    assert share_found(
        [david[1][0].with_columns(boxes=david[1][0].boxes + np.array([60, 0, 60, 0]))],
        tracks[20:21],
    )
    assert not len(tracks[-1])
    assert tracks == tracks_of(frames, graph, workers=4)


def test_a_step_in_the_frames_does_not_miss_every_search(david):
    assert all(map(len, tracks_of(david[0], "verma", frames=slice(1, None, 5))[5:]))


def test_the_pose_is_written_and_the_map_is_drawn(data, cli):
    run = "run", "verma", data / "faces/David", "--frames", "0:20", "--tap", "map", "--out", "out"
    assert cli(*run).exit_code == 0
    rows = list(csv.DictReader(Path("out/tracks.csv").read_text().splitlines()))
    assert len(rows) >= 20 > max(abs(float(row["pose"])) for row in rows) / 3
    heat = read_video("out/tap-map.mp4")
    assert len(heat) == 20
    assert heat[0].max() > 200 > 20 > heat[0].mean()


def test_condensation_tracks_a_cascades_boxes(david, load):
    graph = load(
        "extends: verma\nnodes:\n"
        "  found: {type: detect.cascade, inputs: {image: detector/small}}\n"
        "  bumps: {type: fuse.box_map, inputs: {detections: found}}\n"
        "  detector/map: null\n"
        "  detector/maxima: {inputs: {probabilities: bumps}}\n"
        "  motion: {inputs: {map: bumps}}\n"
        "  manage: {params: {confirm_probability: 0.3}}\n"
    )
    assert share_found(david[1], [result["tracks"] for result in graph.run(david[0])]) > 0.9


def test_fifteen_particles_keep_two_faces():
    graph = critical_size.graph_for("synthetic", critical_size.SETUPS[-1], 15)
    # One seed in eight may fail.
    assert any(all(critical_size.passes("synthetic", graph, seed)) for seed in range(2))


@pytest.mark.release
def test_fifteen_particles_keep_two_faces_with_most_seeds():
    assert critical_size.is_enough("synthetic", critical_size.SETUPS[-1], 15)


@pytest.mark.parametrize("swap", ["{}", "{motion/flow: {type: motion.dis_flow}}"])
def test_colour_alone_finds_and_keeps_two_drawn_faces_with_either_flow(load, swap):
    clip = critical_size.footage("synthetic")
    results = list(load(f"extends: bhandarkar\nnodes: {swap}").run(clip.frames[:50]))
    for index in (8, 49):
        overlaps = geometry.iou(results[index]["tracks"].boxes, clip.faces[index])
        assert overlaps.max(axis=0).min() > 0.6
        assert results[index]["tracks"].ids.tolist() == [1, 2]


def test_one_blank_frame_does_not_end_a_track():
    frames = [critical_size.footage("synthetic").frames[0]] * 16
    frames[10] = np.full_like(frames[0], (90, 140, 60))
    assert [t.ids.tolist() for t in tracks_of(frames, "bhandarkar")[9:12]] == [[1, 2], [], [1, 2]]


def test_flow_alone_follows_a_zoom_and_a_turn():
    first = critical_size.footage("synthetic").frames[0]
    turns = (cv2.getRotationMatrix2D((76, 68), -n / 2, 1.006**n) for n in range(40))
    tracks = tracks_of(
        [cv2.warpAffine(first, t, (180, 120)) for t in turns], "bhandarkar-flow-only"
    )
    start, end = (
        t[t.ids == tracks[8].ids[tracks[8].boxes[:, 0].argmax()]] for t in (tracks[8], tracks[-1])
    )
    assert geometry.sizes(end.boxes)[0, 1] / geometry.sizes(start.boxes)[0, 1] == pytest.approx(
        1.2, abs=0.08
    )
    assert end["roll"][0] - start["roll"][0] == pytest.approx(15.5, abs=6)


def test_the_skin_table_can_replace_the_ellipse(david, load):
    graph = load("extends: karlsson-faces\nnodes: {detector/skin: {type: segment.skin_table}}")
    assert share_found(david[1], [result["tracks"] for result in graph.run(david[0])]) > 0.9


def test_twenty_particles_follow_a_girl_who_turns_her_back_twice(data):
    graph = critical_size.graph_for("Girl", critical_size.SETUPS[-1], 20)
    assert critical_size.followed(graph, 0, 300) > 0.9

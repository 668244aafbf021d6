"""The detector rests while nothing moves, on scenes whose truth is known."""

import csv
from collections import deque
from pathlib import Path

import cv2
import numpy as np
import pytest

import visiongraph
from benchmarks.support import empty_room
from visiongraph import Detections, Frame, Image, Mask, as_node

FPS, SIZE, COAT = 10, (256, 144), (255, 0, 255)
ROOM = list(empty_room.frames(SIZE, 25 * FPS))


def with_people(*ways, seconds=12):
    """Each way gives the left side of a person at a time, or None."""
    frames = [pixels.copy() for pixels in ROOM[: seconds * FPS]]
    for index, pixels in enumerate(frames):
        for left in (way(index / FPS) for way in ways):
            if left is not None:
                pixels[50:110, round(left) : round(left) + 20] = COAT
    return frames


def enters_and_stops(time):
    return None if time < 3.3 else min(10 + 40 * (time - 3.3), 70)


def run(frames, graph="track-people", folder=None, **params):
    """Return the tracks of each frame, and the mask of each frame that the detector ran on."""
    looks = {}

    @as_node
    def coats(image: Image, frame: Frame, mask: Mask | None = None) -> Detections:
        looks[frame.index] = None if mask is None else mask.like(image)
        coat = cv2.inRange(image.pixels, COAT, COAT)
        _, labels, stats, _ = cv2.connectedComponentsWithStats(coat)
        shown = np.unique(labels if mask is None else labels[looks[frame.index]])
        boxes = visiongraph.geometry.from_xywh(stats[shown[shown > 0], :4].astype(float))
        return Detections(boxes, 0.9, 0)

    loaded = visiongraph.load(graph, {"detector": "coats", **params}, nodes=[coats])
    results = loaded.run(frames, fps=FPS, workers=1, folder=folder)
    return [result["tracks"] for result in results], looks


@pytest.mark.parametrize("graph", ["track-people", "track-faces"])
def test_noise_and_slow_light_wake_nothing(graph):
    _, looks = run(ROOM, graph)
    assert [index for index in looks if index > FPS] == [11 * FPS, 21 * FPS]


@pytest.mark.parametrize("look_ahead", [None, 0])
def test_someone_who_stands_there_from_the_start_is_tracked_throughout(look_ahead):
    tracks, looks = run(with_people(lambda _: 100), look_ahead=look_ahead)
    assert [own.ids.tolist() for own in tracks] == [[1]] * len(tracks)
    assert np.allclose([own.boxes[0] for own in tracks], (100, 50, 120, 110), atol=1)
    assert np.diff([index for index in looks if index > 2 * FPS]).tolist() == [FPS] * 8


@pytest.mark.parametrize("others", [(), (lambda _: 200,)])
def test_someone_who_enters_and_stops_is_tracked_as_without_rest(others):
    frames = with_people(enters_and_stops, *others)
    tracks, looks = run(frames, look_ahead=0)
    restless, all_looks = run(frames, look_ahead=0, check_seconds=0)
    assert [own.ids.tolist() for own in tracks] == [own.ids.tolist() for own in restless]
    assert len(tracks[34]) == 1 + len(others)
    assert tracks[-1].boxes == pytest.approx(restless[-1].boxes, abs=1)
    assert len(looks) < 0.7 * len(all_looks)


def test_a_stay_in_a_zone_is_one_stay(tmp_path):
    def visitor(time):
        return None if not 3.3 <= time <= 11 else enters_and_stops(time) + 80 * max(time - 9.5, 0)

    def stays(folder, **params):
        run(with_people(visitor), "count", folder, zones={"till": [50, 0, 130, 144]}, **params)
        rows = csv.DictReader(Path(folder, "count-tracks.csv").read_text().splitlines())
        return [{name: text for name, text in row.items() if "till" in name} for row in rows]

    [stay] = stays(tmp_path / "resting")
    assert [stay] == stays(tmp_path / "restless", check_seconds=0)
    assert max(map(float, stay.values())) == pytest.approx(6, abs=0.2)


def test_the_mask_holds_whoever_moves_or_is_tracked_and_little_else():
    frames = with_people(enters_and_stops, lambda _: 200, seconds=6)
    masks = {index: mask for index, mask in run(frames)[1].items() if mask is not None}
    assert len(masks) > 8
    for index, mask in masks.items():
        assert mask[cv2.inRange(frames[index], COAT, COAT) > 0].mean() > 0.9
        assert not mask[:40].any()


def test_a_moving_camera_gets_every_look_at_the_whole_picture():
    frames = [np.roll(pixels, 5 * index, axis=1) for index, pixels in enumerate(ROOM[:60])]
    looks = run(frames)[1]
    assert looks.keys() == run(frames, check_seconds=0)[1].keys()
    assert all(mask is None for mask in looks.values())


@pytest.mark.parametrize("change", [np.flipud, lambda pixels: pixels // 2])
def test_a_cut_or_other_light_wakes_it_for_a_second(change):
    looks = run(ROOM[:40] + [change(pixels).copy() for pixels in ROOM[40:80]])[1]
    assert [(n, mask) for n, mask in looks.items() if n > FPS] == [
        (n, None) for n in range(40, 51, 2)
    ]


def test_every_frame_means_every_frame():
    assert run(ROOM[:30], looks=np.inf)[1] == dict.fromkeys(range(30))


def test_a_track_that_moves_keeps_it_awake_though_the_picture_shows_nothing():
    looks = deque[int]()

    @as_node
    def faint(image: Image, frame: Frame) -> Detections:
        looks.append(frame.index)
        return Detections([[10 + frame.index, 50, 30 + frame.index, 110]], 0.9, 0)

    graph = visiongraph.load("track-people", {"detector": "faint"}, nodes=[faint])
    deque(graph.run(ROOM[:60], fps=FPS), 0)
    assert np.diff(looks).max() == 2

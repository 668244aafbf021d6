"""Footage on which a count must be right without any setting."""

import cv2
import numpy as np
import pytest

import visiongraph
from visiongraph import Detections, Image, Node, Param, run_node
from visiongraph.graph import build_graph
from visiongraph_nodes.detect.neural.candidates import class_names, unusual_names, wanted_classes
from visiongraph_nodes.detect.neural.coco import COCO_CLASSES
from visiongraph_nodes.image import Cuts
from visiongraph_nodes.schedule import FastMotion


def texture(seed, size, low, high):
    blotches = np.random.default_rng(seed).integers(low, high, (size[1] // 6, size[0] // 6))
    grey = cv2.resize(blotches.astype(np.uint8), size, interpolation=cv2.INTER_LINEAR)
    return cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)


GROUND = texture(0, (480, 270), 150, 220)


def scene(*people):
    """Draw each person, who is a number and a corner, as a dark box of 36 by 90 pixels."""
    padded = cv2.copyMakeBorder(GROUND, 0, 0, 400, 400, cv2.BORDER_REPLICATE)
    for number, x, y in people:
        padded[y : y + 90, round(x) + 400 :][:, :36] = texture(number, (36, 90), 0, 100)
    return padded[:, 400:-400].copy()


def dark_boxes(image: Image) -> Detections:
    dark = (image.pixels[..., 0] < 120).view(np.uint8)
    boxes = cv2.connectedComponentsWithStats(dark)[2][1:, :4]
    return Detections(np.hstack([boxes[:, :2], boxes[:, :2] + boxes[:, 2:]]), 0.9)


def count(frames, fps, **params):
    graph = visiongraph.load("count", {"detector": dark_boxes, **params})
    return list(graph.run(frames, fps=fps, workers=1))


def said(node, frames, fps):
    return np.flatnonzero(run_node(node, ({"image": Image(f)} for f in frames), fps=fps)).tolist()


@pytest.mark.parametrize(("fps", "looks"), [(30, 10), (30, 5), (60, 10)])
def test_whoever_crosses_the_picture_in_under_a_second_is_counted(fps, looks):
    starts = 0.2, 1.23, 2.27
    frames = [
        scene(*((1, np.clip(600 * (n / fps - start), -99, 600) - 36, 120) for start in starts))
        for n in range(round(3.3 * fps))
    ]
    assert count(frames, fps, looks=looks)[-1]["lines"].totals["middle"]["rightward"] == 3


def test_a_time_lapse_is_counted():
    frames = [
        scene(*((k + 1, np.clip(22 * (n - 9 * k), 0, 600) - 36, k % 2 * 130) for k in range(4)))
        for n in range(52)
    ]
    assert count(frames, 25)[-1]["lines"].totals["middle"]["rightward"] == 4


def test_walkers_a_flash_and_a_shaking_camera_do_not_hasten_the_pace():
    walk = [scene((1, 40 + 4 * n, 120), (2, 400 - 3 * n, 20)) for n in range(30)]
    flash = [cv2.add(f, (60,) * 4) if n == 15 else f for n, f in enumerate(walk)]
    shaking = [np.roll(f, n // 2 % 2 * 2, axis=0) for n, f in enumerate(walk)]
    assert [said(FastMotion(), frames, 30) for frames in (walk, flash, shaking)] == [[], [], []]


def test_one_fast_object_is_found_beside_slow_ones():
    slow = [[(k, 70 * k + 3 * n, 10) for k in range(1, 6)] for n in range(12)]
    assert said(FastMotion(), [scene(*s, (9, 40 * n, 160)) for n, s in enumerate(slow)], 30)


def test_no_id_passes_across_a_jump_in_time():
    before = [scene((1, 60 + 4 * n, 120), (2, 400 - 4 * n, 20)) for n in range(12)]
    after = [scene((3, 112 - 4 * n, 130), (4, 240 + 4 * n, 30)) for n in range(12)]
    assert said(Cuts(), before + after, 10) == [12]
    assert said(Cuts(jumps=False), before + after, 10) == []
    ids = [set(result["tracks"].ids.tolist()) for result in count(before + after, 10)]
    assert (set().union(*ids[:12]), set().union(*ids[12:])) == ({1, 2}, {3, 4})


def test_a_sudden_start_an_arrival_and_a_cut_on_a_screen_are_no_jumps():
    start = [scene((1, 60 + n + 12 * max(n - 10, 0), 120)) for n in range(16)]
    arrival = [scene((1, 60 + 4 * n, 120), *[(2, 400, 20)] * (n > 10)) for n in range(16)]
    screen = [scene((1 + (n > 10), 60 + 3 * n, 120)) for n in range(16)]
    assert [said(Cuts(), frames, 10) for frames in (start, arrival, screen)] == [[], [], []]


def test_auto_takes_people_vehicles_and_animals_or_else_all():
    def taken(names):
        return [names[number] for number in wanted_classes("auto", names)]

    assert taken(COCO_CLASSES) == COCO_CLASSES[:9] + COCO_CLASSES[14:24]
    assert taken(["Pedestrian", "helmet", "Cars"]) == ["Pedestrian", "Cars"]
    assert taken(["bottle", "", "cap"]) == ["bottle", "cap"]
    assert taken(class_names(1, "auto")) == ["0"]
    assert unusual_names(["tv", "helmet"]) == "helmet"


class Mine(Node):
    """A detector that does not know `auto`."""

    classes: list[str] = Param(["nut"], doc="The classes to keep.")

    def process(self, image: Image) -> Detections:
        return Detections.empty()


@pytest.mark.parametrize(
    ("settings", "node", "classes"),
    [
        ({}, "detector/in_view", "auto"),
        ({"classes": []}, "detector/in_view", []),
        ({"classes": "tv"}, "detector/in_view", ["tv"]),
        ({"tracker": "track-people"}, "tracker/detector/in_view", ["person"]),
        ({"detector": "Mine"}, "detector", []),
    ],
)
def test_which_classes_the_detector_of_a_count_gets(settings, node, classes):
    assert build_graph("count", settings, {"Mine": Mine}).nodes[node].params["classes"] == classes

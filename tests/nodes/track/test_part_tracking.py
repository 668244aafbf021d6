import cv2
import numpy as np
import pytest
from hypothesis import given

from tests.support import box_arrays
from visiongraph import Detections, Image, Matches, Tracks, geometry, run_node
from visiongraph_nodes.associate import Affinity
from visiongraph_nodes.detect import PartColours
from visiongraph_nodes.people.body import PARTS, SPANS, part_boxes
from visiongraph_nodes.people.occupancy import Occupancy
from visiongraph_nodes.people.part_shift import detection_maps
from visiongraph_nodes.track import KalmanPredict, MeanShift, PartModel

RED, BLUE, GRASS = (30, 30, 220), (220, 60, 30), (60, 150, 60)


def one(node, **inputs):
    return run_node(node, [inputs])[0]


def body(x, feet=120):
    return [x - 19, feet - 100, x + 19, feet]


@given(box_arrays(most=4, extent=12))
def test_visibility_is_that_of_a_drawn_occupancy_map(boxes):
    boxes = 20 * boxes + (0, 0, 40, 80) + np.arange(len(boxes))[:, None] * 0.01
    y, x = np.mgrid[:460, :420] + 0.5
    ellipses = [
        np.hypot((x - cx) / w, (y - cy) / h) <= 0.5 for cx, cy, w, h in geometry.to_cxcywh(boxes)
    ]
    for n, found in enumerate(Occupancy(boxes).visibility()):
        hidden = np.any(
            [e & (box[3] > boxes[n, 3]) for e, box in zip(ellipses, boxes, strict=True)], axis=0
        )
        depth = (y - boxes[n, 1]) / (boxes[n, 3] - boxes[n, 1])
        parts = [ellipses[n] & (depth >= top) & (depth < bottom) for top, bottom in SPANS]
        assert found == pytest.approx([1 - hidden[part].mean() for part in parts], abs=0.17)


def test_the_affinity_is_eq_17_to_19():
    rng = np.random.default_rng(0)
    models, colours = rng.dirichlet(np.ones(8), (2, 1, 4)).astype(np.float32)
    models[0, 1] = colours[0, 3] = 0
    tracks = Tracks([body(100)], [1], part_models=models)
    found = Detections([[90, 10, 134, 126]], part_colours=colours)
    terms = []
    for part in (0, 2):
        (x, y), (u, v) = (geometry.centres(part_boxes(t.boxes)[0])[part] for t in (tracks, found))
        position = np.exp(-((x - u) ** 2) / 30**2) * np.exp(-((y - v) ** 2) / 30**2)
        terms.append(
            position * np.exp(-(16**2) / 20**2) * np.sqrt(models[0, part] * colours[0, part]).sum()
        )
    costs = one(Affinity(position=0.3, size=0.2, min_affinity=0), tracks=tracks, detections=found)
    assert 1 - costs.matrix[0, 0] == pytest.approx(np.mean(terms))


def picture(*people):
    pixels = np.full((160, 300, 3), GRASS, np.uint8)
    for x, colour in people:
        cv2.ellipse(pixels, (x, 70), (11, 50), 0, 0, 360, colour, -1)
    return Image(pixels)


def modelled(image, *boxes, times=1):
    tracks = Tracks(boxes, range(len(boxes)), detection=range(len(boxes)))
    for _ in range(times):
        tracks = one(PartModel(), tracks=tracks, detections=Detections(boxes), image=image)
    return tracks


def test_masks_keep_the_background_out_of_the_colours():
    image, red = picture((100, RED)), np.ravel_multi_index(np.array(RED) // 32, (8,) * 3)
    in_box = (image.pixels[20:120, 81:119] == RED).all(axis=2).mean()
    by_mean = one(PartColours(), detections=Detections([body(100)]), image=image)["part_colours"]
    first, later = (modelled(image, body(100), times=n)["part_models"] for n in (1, 6))
    assert first == pytest.approx(by_mean)
    assert in_box + 0.15 < first[0, 0, red] < later[0, 0, red] - 0.03


def test_only_detected_and_visible_parts_are_learned():
    found = Detections(
        [body(100)], parts_found=[[True, True, False, True]], part_visibility=[[1, 1, 1, 0.5]]
    )
    tracks = one(
        PartModel(), tracks=Tracks([body(100)], [1], detection=0), detections=found, image=picture()
    )
    assert tracks["part_models"].any(axis=2).tolist() == [[True, True, False, False]]


def test_mean_shift_follows_its_own_colour_and_moves_the_filter():
    tracks = one(KalmanPredict(), tracks=modelled(picture((100, RED)), body(100), times=6))
    moved = one(MeanShift(), tracks=tracks, image=picture((88, BLUE), (112, RED)))
    assert geometry.centres(moved.boxes)[0] == pytest.approx([112, 70], abs=5)
    assert 100 < moved["kalman_mean"][0, 0] < 112
    assert (
        moved["affinity"][0] > 0.6 > one(MeanShift(), tracks=tracks, image=picture())["affinity"][0]
    )


def test_raw_responses_decide_where_colour_cannot():
    tracks = modelled(picture(), body(100))
    for x in (85, 115):
        raw = Detections(part_boxes(np.array([body(x)], float))[0], 0.9, part=PARTS)
        moved = one(MeanShift(), tracks=tracks, image=picture(), responses=raw)
        assert geometry.centres(moved.boxes)[0, 0] == pytest.approx(x, abs=10)
    twice = Detections([body(100), body(100), body(900)], [0.25, 0.5, 1])
    maps = detection_maps(np.array([body(100)] * 2, float), np.array([0, 1]), twice)
    assert (maps[0, 15, 15], maps[0, 0, 0], maps[1].any()) == (0.75, 0, False)


def test_matched_tentative_and_hidden_tracks_are_not_shifted():
    boxes = body(40), body(100), body(200), [160, 0, 240, 150]
    tracks = modelled(picture((40, RED), (100, RED), (200, RED)), *boxes).with_columns(
        status=[1, 0, 1, 1]
    )
    later = picture((48, RED), (108, RED), (208, RED))
    moved = one(MeanShift(), tracks=tracks, image=later, matches=Matches([0, 3], [0, 1]))
    assert np.array_equal(moved.boxes, tracks.boxes)
    assert np.isnan(moved["affinity"]).all()

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import box_arrays
from tests.tiny_model import tiny_model
from visiongraph import Detections, Image, geometry, run_node
from visiongraph_nodes.detect import Merge, Yolo
from visiongraph_nodes.detect.neural.regions import View, packed
from visiongraph_nodes.image import Squares
from visiongraph_nodes.image.squares import squares_over


@given(st.tuples(st.integers(1, 3000), st.integers(1, 3000)), st.floats(0, 0.9), st.integers(2, 9))
def test_squares_cover_the_picture_and_overlap_as_asked(size, overlap, most):
    boxes = squares_over(size, overlap, most)
    if max(size) < 1.15 * min(size):
        assert len(boxes) == 0
        return
    along = int(size[1] > size[0])
    starts, ends = boxes[:, along], boxes[:, along + 2]
    assert 2 <= len(boxes) <= most
    assert (starts[0], ends[-1]) == (0, max(size))
    assert (boxes[:, [1 - along, 3 - along]] == (0, min(size))).all()
    assert (ends[:-1] - starts[1:] >= overlap * (ends - starts)[0] - 1).all()
    assert len(boxes) == most or (ends - starts <= min(size) + 1).all()


def test_squares_are_in_the_inputs_pixels():
    [found] = run_node(Squares(), [{"image": Image(np.zeros((90, 160), np.uint8), (0.5, 0.5))}])
    assert found.boxes.tolist() == [[0, 0, 180, 180], [140, 0, 320, 180]]


def test_a_detector_in_regions_moves_its_boxes_and_drops_cut_and_large_ones(tmp_path):
    output = np.zeros((1, 5, 84))
    output[0, :, :3] = np.transpose(
        [(32, 16, 8, 8, 0.9), (60, 32, 8, 8, 0.8), (20, 32, 8, 40, 0.7)]
    )
    node = Yolo(model=tiny_model(tmp_path / "m.onnx", output), max_size=0.5)
    image = Image(np.full((64, 160, 3), 255, np.uint8), (0.5, 0.5))
    regions = Detections([[0, 0, 128, 128], [192, 0, 320, 128], [400, 0, 500, 100]])
    found, nothing = run_node(
        node, [{"image": image, "regions": r} for r in (regions, Detections.empty())]
    )
    # The box at the right edge stays only where that edge is the picture's own.
    assert found.boxes.tolist() == [[56, 24, 72, 40], [248, 24, 264, 40], [304, 56, 320, 72]]
    assert len(nothing) == 0


def merged(first, second, **params):
    return run_node(Merge(**params), [{"detections": [first, second]}])[0]


def test_two_views_of_one_object_become_their_weighted_mean():
    first = Detections([[0, 0, 10, 20], [50, 0, 60, 20]], [0.4, 0.5], [0, 1], name=["a", "b"])
    second = Detections([[5, 0, 15, 20], [50, 0, 60, 20]], [0.8, 0.3], [0, 2], name=["c", "d"])
    both = merged(first, second)
    assert both["name"].tolist() == ["c", "b", "d"]
    assert both.scores.tolist() == [0.8, 0.5, 0.3]
    assert both.boxes[0] == pytest.approx([4, 0, 14, 20])


def test_neighbours_that_one_detector_told_apart_stay_apart():
    pair = Detections([[0, 0, 10, 20], [4, 0, 14, 20]], [0.9, 0.8])
    assert merged(pair, pair).boxes == pytest.approx(pair.boxes)


@given(box_arrays(), box_arrays())
def test_merging_leaves_no_doubles_and_invents_nothing(first, second):
    both = merged(Detections(first, 0.6), Detections(second, 0.7))
    assert (np.triu(geometry.iou(both.boxes, both.boxes), 1) <= 0.5).all()
    assert bool(len(both)) == bool(len(first) + len(second))
    given_boxes = np.vstack([first, second])
    solid = both.boxes[geometry.areas(both.boxes) > 0]
    assert (geometry.iou(solid, given_boxes).max(axis=1, initial=0) >= 0.3).all()


def views(*sizes):
    return [View(np.zeros((h, w, 3), np.uint8), (0, 0), (False,) * 4) for w, h in sizes]


def test_a_strip_shares_the_input_with_a_wide_picture():
    [[whole, strip]] = packed(views((1280, 720), (720, 297)), (416, 416))
    assert (whole.size, strip.size) == ((416, 234), (416, 172))


@given(st.lists(st.tuples(st.integers(1, 900), st.integers(1, 900)), max_size=8))
def test_packed_views_lie_apart_on_their_input(sizes):
    inputs = packed(views(*sizes), (416, 320))
    assert sum(map(len, inputs)) == len(sizes)
    for places in inputs:
        boxes = geometry.from_xywh(np.array([p.corner + p.size for p in places]))
        assert (boxes[:, 2:] <= (416, 320)).all()
        assert np.count_nonzero(geometry.intersections(boxes, boxes)) == len(boxes)

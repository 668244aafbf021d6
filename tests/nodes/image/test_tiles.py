import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import Detections, Flow, Frame, Image, Mask, Tracks, geometry, run_node
from visiongraph.toolkit import is_due
from visiongraph_nodes.detect import Blobs, Untile
from visiongraph_nodes.fuse import Evidence
from visiongraph_nodes.image import Tiles
from visiongraph_nodes.refine import Confirm, FillGaps, Join, Scale
from visiongraph_nodes.track import Carry


@given(st.integers(12, 300), st.integers(20, 300), st.sampled_from([0.5, 1.0]))
def test_what_is_found_on_a_tile_comes_back_to_its_place(height, x, scale):
    pixels = np.zeros((400, 900), np.uint8)
    boxes = np.array([[x, 30, x + height // 3, 30 + height], [700, 200, 720, 260]])
    for x1, y1, x2, y2 in boxes:
        pixels[y1:y2, x1:x2] = 255
    boxes = boxes / scale
    tiles, layout = Tiles().process(
        Image(pixels, (scale, scale)), Tracks(boxes[:1] + 1, [1]), Detections(boxes)
    )
    assert tiles.size == (2 * 77, 105)
    found = Untile().process(Blobs().process(Mask(tiles.pixels > 127)), layout)
    assert geometry.iou(found.boxes, boxes).max(axis=0).min() > 0.85


def test_a_tile_is_not_distorted_by_input_pixels_that_are_not_square():
    pixels = np.random.default_rng(0).integers(256, size=(200, 300), dtype=np.uint8)
    square, _ = Tiles().process(Image(pixels), Tracks([[100, 50, 140, 150]], [1]))
    wide, _ = Tiles().process(Image(pixels, (2, 1)), Tracks([[50, 50, 70, 150]], [1]))
    assert (wide.pixels == square.pixels).all()


def test_without_any_tile_the_further_detections_pass_and_doubles_go():
    tiles, layout = Tiles(min_size=0.5).process(
        Image(np.zeros((99, 99), np.uint8)), Tracks([[0, 0, 9, 9]], [1])
    )
    more = Detections([[0, 0, 10, 10], [1, 0, 11, 10]], [0.5, 0.9])
    assert tiles.size == (1, 1)
    assert Untile().process(Detections.empty(), layout, more).scores.tolist() == [0.9]


def test_evidence_takes_log_odds_off_what_is_not_covered():
    mask = Mask(cv2.rectangle(np.zeros((10, 30), np.uint8), (0, 0), (10, 9), 1, -1))
    found = Detections([[0, 0, 10, 10], [10, 0, 20, 10], [20, 0, 30, 10]], 0.8)
    scores = Evidence().process(found, mask).scores
    assert np.log(scores / (1 - scores)) == pytest.approx(np.log(4) - np.array([0, 2, 4]))
    assert len(Evidence(min_score=0.2).process(found, mask)) == 2


@pytest.mark.parametrize(("start", "step"), [(0, 1), (1, 5), (3, 8), (7, 2)])
def test_one_frame_in_so_many_is_due_whatever_the_step(start, step):
    frames = (
        Frame(n, round(n / 29.97, 3), step / 29.97) for n in range(start, start + 40 * step, step)
    )
    assert set(np.diff([n for n, frame in enumerate(frames) if is_due(frame, 4)])) == {4}


def test_carry_moves_only_what_has_flow_and_scale_keeps_the_centre():
    flow = Flow(np.array([[0, 0, 20, 20]]), [np.full((2, 2, 2), (3, -1))], (99, 99))
    moved = Carry().process(Tracks([[0, 0, 20, 20], [50, 50, 70, 70]], [1, 2]), flow)
    assert Scale(width=0.5, height=2).process(moved).boxes.tolist() == [
        [8, -11, 18, 29],
        [55, 40, 65, 80],
    ]


def at(x, key=1, **columns):
    return Tracks([[x, 0, x + 20, 50]], [key], **columns)


def refined(node, frames):
    return run_node(node, [{"tracks": tracks} for tracks in frames])


@pytest.mark.parametrize(
    ("speed", "confidence", "status"), [(1, 0.6, 1), (0, 0.6, 0), (0, 0.95, 1)]
)
def test_a_track_that_never_moves_must_be_surer(speed, confidence, status):
    frames = [at(speed * n + n % 2, confidence=confidence) for n in range(40)]
    assert refined(Confirm(still_confidence=0.9), frames)[0].status[0] == status


def test_a_gap_is_filled_only_over_a_short_way_and_its_end_may_stay_shown():
    frames = [at(0), at(0, seen=False), at(100), at(100, seen=False)]
    assert [t.status[0] for t in refined(FillGaps(max_way=1), frames)] == [1, 2, 1, 2]
    assert [t.status[0] for t in refined(FillGaps(keep_ends=True), frames)] == [1, 1, 1, 1]
    young = [tracks.with_columns(seen_seconds=0.1) for tracks in frames]
    assert [refined(FillGaps(max_share=s), young)[1].status[0] for s in (0.5, 1)] == [2, 1]


@pytest.mark.parametrize(("colour", "status", "ids"), [(0, 1, [1]), (1, 1, [1, 2]), (0, 0, [1, 2])])
def test_a_join_may_need_the_same_colours_and_a_confirmed_track(colour, status, ids):
    old, new = ({"histogram": np.eye(2)[[n]]} for n in (0, colour))
    lost = at(40, seen=False, status=2, **old)
    frames = [at(8 * n, **old) for n in range(6)] + [lost] * 20
    frames += [Tracks.concatenate([lost, at(42, 2, status=status, **new)])] * 6
    node = Join(steady=False, confirmed_only=True, max_colour_distance=0.5)
    assert refined(node, frames)[-1].ids.tolist() == ids

import numpy as np
import pytest

from visiongraph import Detections, Status, Tracks, geometry
from visiongraph_nodes.fuse import Union


def by_brute_force(boxes, scores, least):
    """Rows of a box and its score: the best remaining box takes all that overlap it, in turn."""
    overlaps, rows = geometry.iou(boxes, boxes), []
    waiting = sorted(range(len(boxes)), key=lambda n: -scores[n])
    while waiting:
        best = waiting[0]
        group = [n for n in waiting if n == best or overlaps[best, n] >= least]
        rows.append([*boxes[group, :2].min(axis=0), *boxes[group, 2:].max(axis=0), scores[best]])
        waiting = [n for n in waiting if n not in group]
    return rows


@pytest.mark.parametrize("least", [0.1, 0.25, 0.5, 1])
@pytest.mark.parametrize("seed", range(3))
def test_the_union_equals_brute_force_with_ties_and_empty_boxes(seed, least):
    rng = np.random.default_rng(seed)
    boxes = geometry.from_xywh(rng.integers(0, 6, (40, 4))).astype(float)
    scores, classes = rng.integers(1, 9, 40) / 10, rng.integers(0, 3, 40)
    found = Detections(boxes, scores, classes)
    union = Union(min_overlap=least).process(found[:15], None, found[15:])
    rows = np.column_stack([union.boxes, union.scores])
    assert rows.tolist() == by_brute_force(boxes, scores, least)


def test_a_track_counts_while_it_is_confirmed_or_seen():
    boxes = [[20 * n, 0, 20 * n + 10, 10] for n in range(4)]
    status = [Status.CONFIRMED, Status.TENTATIVE, Status.TENTATIVE, Status.LOST]
    tracks = Tracks(boxes, range(4), status=status, seen=[False, True, False, False])
    assert Union().process(tracks=tracks).boxes.tolist() == boxes[:2]


def test_the_union_of_nothing_is_empty():
    assert len(Union().process(None, Detections.skipped())) == 0

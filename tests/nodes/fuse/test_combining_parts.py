import numpy as np
import pytest

from visiongraph import Detections, Frame, Tracks, run_node
from visiongraph_nodes.fuse import NearPeople, Parts
from visiongraph_nodes.fuse.parts.likelihood import evidence_of
from visiongraph_nodes.models.edgelets import Rates
from visiongraph_nodes.people.body import PARTS, part_boxes


def one(node, **inputs):
    return run_node(node, [inputs])[0]


def body(x, feet=120):
    return [x - 19, feet - 100, x + 19, feet]


def test_the_rates_are_eq_14_and_15():
    rates = Rates(np.tile([10_000.0, 8000, 2000], (4, 1)), np.ones((4, 3)), np.ones((4, 3)))
    hits, misses, _ = evidence_of(rates, np.array([0]), 0.5)
    assert np.exp(hits) == pytest.approx(np.exp(0.5) * 0.8 / (np.exp(-0.5) * 0.2), rel=1e-3)
    assert np.exp(misses) == pytest.approx([0.2] * 4, rel=1e-3)


def responses(*people):
    """From (box, numbers of its detected parts, score)."""
    rows = [
        (part_boxes(np.array([box], float))[0, p], score, PARTS[p])
        for box, parts, score in people
        for p in parts
    ]
    boxes, scores, names = zip(*rows, strict=True)
    return Detections(boxes, scores, part=names)


def test_one_person_with_four_parts_is_one_response():
    people, with_parts = one(Parts(), responses=responses((body(100), range(4), 0.7)))
    assert people.boxes == pytest.approx(np.array([body(100)]))
    assert people["parts_found"].all()
    assert with_parts == people


def test_a_lone_head_is_a_person_only_where_someone_hides_the_rest():
    head, front = (body(100, 100), [1], 0.6), (body(100, 132), range(4), 0.9)
    alone = one(Parts(beta=0, min_lone_score=0), responses=responses(head))
    assert not len(alone.out)
    assert alone.with_parts["combined"].tolist() == [False]
    assert alone.with_parts.boxes[0] == pytest.approx(head[0])
    assert alone.with_parts.scores[0] < 0.5
    assert one(Parts(beta=0), responses=responses(head, front)).out.boxes == pytest.approx(
        np.array([head[0], front[0]])
    )


def test_legs_propose_nobody_and_no_responses_are_nobody():
    assert not len(one(Parts(), responses=responses((body(100), [2, 3], 0.999))).out)
    assert not len(one(Parts(), responses=Detections.empty()).with_parts)


def test_two_false_giants_do_not_take_the_place_of_someone_behind_them():
    giants = [([x, 0, x + 152, 400], [1], 0.9) for x in (10, 40)]
    found = responses((body(100, 200), range(4), 0.95), *giants)
    by_paper, ours = (one(Parts(order=order), responses=found).out for order in ("depth", "score"))
    assert ours.boxes == pytest.approx(np.array([body(100, 200)]))
    assert len(by_paper) <= 1


def test_a_lone_part_on_someone_else_is_no_further_person():
    person, on_them = (body(100), range(4), 0.9), ([90, 60, 110, 113], [2], 0.9)
    apart = (body(200), [2], 0.9), (body(201), [3], 0.85)
    found = responses(person, on_them, *apart)
    assert len(one(Parts(), responses=found).with_parts) == 4
    assert one(Parts(max_lone_cover=0.5), responses=found).with_parts.boxes == pytest.approx(
        np.array([body(100), body(200)])
    )


def test_a_large_face_stands_for_a_person_who_reaches_out_of_the_picture():
    def people(face, found=(), **columns):
        faces, frame = Tracks([face], [1], **columns), Frame(0, 0, 0.04, (300, 200))
        return NearPeople().process(Detections(found, 0.9), faces, frame).boxes

    face, whole = [130, 20, 170, 60], [96.8, 10, 203.2, 290]
    assert people(face) == pytest.approx(np.array([whole]))
    assert len(people(face, [[100, 5, 200, 270]])) == 1
    assert not len(people([130, 20, 150, 40]))
    assert not len(people(face, seen=False))
    frame = Frame(0, 0, 0.04, (300, 200))
    assert not NearPeople().process(Detections.skipped(), Tracks([face], [1]), frame).looked

from itertools import permutations

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cosine, mahalanobis

from tests.support import box_arrays
from visiongraph import Costs, Detections, Image, Matches, Status, Tracks, geometry, run_node
from visiongraph_nodes.associate import (
    Assign,
    Combine,
    Distance,
    Embedding,
    Histogram,
    Mahalanobis,
    Only,
    Overlap,
    Prefer,
    SameClass,
)
from visiongraph_nodes.detect import Histograms
from visiongraph_nodes.maths.assignment import assign

BOX = [0, 0, 4, 10]
MATRICES = arrays(
    float,
    st.tuples(st.integers(0, 4), st.integers(0, 4)),
    elements=st.floats(0, 1.5) | st.just(np.inf),
)


@given(MATRICES)
def test_assignment_equals_brute_force(matrix):
    [matches] = run_node(Assign(max_cost=1), [{"costs": Costs(matrix)}])
    wide = matrix if len(matrix) <= matrix.shape[1] else matrix.T
    best = max(
        sum(max(1 - wide[row, column], 0) for row, column in enumerate(order))
        for order in permutations(range(wide.shape[1]), len(wide))
    )
    assert (1 - matrix[matches.tracks, matches.detections]).sum() == pytest.approx(best)
    assert len(set(matches.detections)) == len(matches)


def test_pairs_that_overlap_too_little_are_forbidden():
    inputs = {
        "tracks": Tracks([[0, 0, 10, 10]], [1]),
        "detections": Detections([[0, 0, 10, 5], [0, 0, 10, 1]]),
    }
    [costs] = run_node(Overlap(min_overlap=0.2), [inputs])
    assert costs.matrix.tolist() == [[0.5, np.inf]]


def costs_of(node, **inputs):
    return run_node(node, [inputs])[0].matrix


def pairs_of(matches):
    return sorted(zip(matches.tracks.tolist(), matches.detections.tolist(), strict=True))


@given(MATRICES)
def test_greedy_takes_the_cheapest_pair_again_and_again(matrix):
    [matches] = run_node(Assign(method="greedy"), [{"costs": Costs(matrix)}])
    left, expected = matrix.copy(), []
    while left.size and left.min() < 1:
        row, column = np.unravel_index(left.argmin(), left.shape)
        expected.append((row, column))
        left[row], left[:, column] = np.inf, np.inf
    assert pairs_of(matches) == sorted(expected)


def test_a_second_pass_matches_only_what_is_left():
    costs = Costs([[0.0, 0.9], [0.5, 0.0], [0.6, 0.0]])
    [matches] = run_node(Assign(), [{"costs": costs, "earlier": Matches([0], [1])}])
    assert pairs_of(matches) == [(0, 1), (1, 0)]


@given(box_arrays(), box_arrays(), st.sampled_from([0, 0.3, 2]))
def test_buffered_overlap_is_the_overlap_of_grown_boxes(ours, theirs, buffer):
    def grown(boxes):
        return boxes + buffer * np.hstack([-geometry.sizes(boxes), geometry.sizes(boxes)])

    inputs = {"tracks": Tracks(ours, range(len(ours))), "detections": Detections(theirs)}
    costs = costs_of(Overlap(min_overlap=0, buffer=buffer), **inputs)
    assert costs == pytest.approx(1 - geometry.iou(grown(ours), grown(theirs)))


def test_centre_distance_is_in_heights_of_the_track():
    inputs = {
        "tracks": Tracks([[0, 0, 4, 10]], [1]),
        "detections": Detections([[3, 4, 7, 14], [30, 0, 34, 10]]),
    }
    assert costs_of(Distance(max_distance=2), **inputs).tolist() == [[0.25, np.inf]]


def test_mahalanobis_equals_scipys():
    root = np.random.default_rng(0).normal(size=(8, 8))
    mean, covariance = np.array([20.0, 50, 40, 100, 0, 0, 0, 0]), 9 * root @ root.T
    tracks = Tracks(
        [[0, 0, 40, 100]], [1], kalman_mean=[mean], kalman_covariance=[covariance], kalman_form=0
    )
    found = Detections([[3, -4, 41, 104], [90, 0, 130, 100]])
    inverse = np.linalg.inv(covariance[:4, :4] + 5**2 * np.eye(4))
    expected = mahalanobis(geometry.to_cxcywh(found.boxes)[0], mean[:4], inverse) ** 2 / 9
    costs = costs_of(Mahalanobis(gate=9, error=0.05), tracks=tracks, detections=found)
    assert costs[0] == pytest.approx([expected, np.inf])


def test_embeddings_cost_their_cosine_distance():
    tracks = Tracks([BOX], [1], look=[[3.0, 4]])
    found = Detections([BOX] * 3, look=[[8.0, 6], [-3, -4], [0, 0]])
    costs = costs_of(Embedding(column="look"), tracks=tracks, detections=found)
    assert costs[0] == pytest.approx([cosine([3, 4], [8, 6]), np.inf, np.inf])


def test_histograms_cost_opencvs_bhattacharyya_distance():
    pixels = np.random.default_rng(0).integers(0, 256, (20, 40, 3), np.uint8)
    boxes = Detections([[0, 0, 40, 40], [30, 0, 80, 40], [500, 0, 510, 9]])
    [found] = run_node(
        Histograms(bins=4), [{"detections": boxes, "image": Image(pixels, (0.5, 0.5))}]
    )
    counts = np.histogramdd(pixels[:, :20].reshape(-1, 3), 4, [(0, 256)] * 3)[0]
    assert found["histogram"][0] == pytest.approx(counts.ravel() / 400)
    tracks = Tracks([BOX], [1], histogram=found["histogram"][:1])
    expected = cv2.compareHist(*found["histogram"][:2], cv2.HISTCMP_BHATTACHARYYA)
    assert costs_of(Histogram(), tracks=tracks, detections=found)[0] == pytest.approx(
        [0, expected, np.inf], abs=1e-3
    )


@pytest.mark.parametrize("node", [Overlap, Distance, Mahalanobis, Embedding, Histogram])
def test_every_cost_takes_empty_tables(node):
    found = Detections([BOX], embedding=[[1.0]], histogram=[[1.0]])
    assert costs_of(node(), tracks=Tracks.empty(), detections=found).shape == (0, 1)


@pytest.mark.parametrize(("weight", "mixed"), [(0.25, 0.3), (0, 0.2)])
def test_combined_costs_keep_both_gates(weight, mixed):
    inputs = {"first": Costs([[0.2, np.inf, 0]]), "second": Costs([[0.6, 0, np.inf]])}
    assert costs_of(Combine(weight=weight), **inputs)[0] == pytest.approx([mixed, np.inf, np.inf])


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        (SameClass(), [[0, np.inf, 0], [0, 0, 0]]),
        (Only(min_score=0.5, below_score=1, status=["lost"]), [[np.inf] * 3, [np.inf, 0, np.inf]]),
        (Prefer(weak=1, changed=0, lost=2), [[0, 0.5, 0.75], [2, 2.5, 2.75]]),
        (Prefer(weak=0, changed=1, lost=0), [[0.5, 0, 0.25]] * 2),
    ],
)
def test_gates_and_preferences(node, expected):
    tracks = Tracks(
        [BOX] * 2, [1, 2], classes=[3, -1], status=[Status.CONFIRMED, Status.LOST], confidence=0.5
    )
    found = Detections([BOX] * 3, [1, 0.5, 0.25], [3, 4, -1])
    assert (
        costs_of(node, costs=Costs(np.zeros((2, 3))), tracks=tracks, detections=found).tolist()
        == expected
    )
    with pytest.raises(ValueError, match="Wire the same tracks"):
        costs_of(node, costs=Costs(np.zeros((1, 3))), tracks=tracks, detections=found)


def test_appearance_keeps_ids_where_two_people_turn_back_while_hidden(load):
    graph = load(
        """
        extends: track-detections
        nodes:
          looks:
            type: associate.embedding
            inputs: {tracks: motion.predicted, detections: detections}
          matcher/match: {type: associate.assign, inputs: {costs: looks, earlier: null}}
        """
    )
    xs = [*range(0, 100, 5), *range(100, 0, -5)]
    frames = [
        Detections([[x, 0, x + 40, 100], [200 - x, 0, 240 - x, 100]], embedding=np.eye(2))
        for x in xs
    ]
    last = list(graph.run(frames))[-1]["tracks"]
    assert last.ids.tolist() == [1, 2]
    assert last.boxes[0, 0] < 50


@given(st.integers(0, 10**6), st.integers(1, 25), st.integers(0, 10), st.booleans())
def test_settling_uncontested_pairs_first_costs_nothing(seed, rows, spare, with_ties):
    costs = 8 * np.random.default_rng(seed).random((rows, rows + spare))
    costs = (4 * costs).round() / 4 if with_ties else costs
    matches, gains = assign(costs, 1.0), (1 - costs).clip(0)
    assert len(set(matches.detections.tolist())) == len(matches)
    assert gains[matches.tracks, matches.detections].sum() == pytest.approx(
        gains[linear_sum_assignment(gains, maximize=True)].sum()
    )


def test_a_cost_that_is_not_a_number_forbids_its_pair():
    costs = np.array([[0.1, 0.2], [0.3, np.nan]])
    assert pairs_of(assign(costs, 1.0)) == [(0, 1), (1, 0)]

from itertools import product

import numpy as np
import pytest
from scipy.special import logit

from visiongraph import Detections, run_node
from visiongraph_nodes.fuse import Parts
from visiongraph_nodes.fuse.parts.likelihood import Evidence, Hypotheses
from visiongraph_nodes.models.edgelets import read_part_model
from visiongraph_nodes.people.body import PARTS, part_boxes


@pytest.mark.parametrize("found", [[0], [0, 1], [0, 2, 3], [0, 1, 2, 3]])
def test_an_unoccluded_persons_score_is_the_product_of_eq_13(found):
    body, scores = np.array([[50.0, 20, 88, 120]]), np.array([0.6, 0.4, 0.3, 0.7])
    responses = Detections(part_boxes(body)[0], scores, part=PARTS)[found]
    truths, hits, _ = read_part_model(None).rates.counts.T
    ratio = 1.0
    for part, weight in enumerate([1, 0.35, 0.35, 0.35]):
        hit = np.exp(2) * scores[part] / (1 - scores[part])
        miss = (truths[part] - hits[part] + 0.5) / (truths[part] + 0.5)
        ratio *= (hit if part in found else miss) ** weight
    [(people, _)] = run_node(Parts(beta=1, part_weight=0.35), [{"responses": responses}])
    assert people.scores == pytest.approx([ratio / (1 + ratio)])
    assert np.flatnonzero(people["parts_found"][0]).tolist() == found


@pytest.mark.parametrize("seed", range(3))
def test_both_searches_find_the_best_subset_of_people_who_stand_apart(seed):
    bodies = np.array([[60.0 * n, 0, 60 * n + 38, 100] for n in range(6)])
    evidence = Evidence(np.random.default_rng(seed).normal(1.5, 2, 6), np.full(4, -0.5))
    parts, proposing = np.zeros(6, int), np.ones(6, bool)
    search = Hypotheses(bodies, parts, proposing, evidence, np.full((4, 3), 0.05), None, True, 2)
    best = max(product([False, True], repeat=6), key=lambda s: (evidence.hits - 3 * 0.5) @ s)
    assert tuple(search.by_selection()) == tuple(search.by_elimination()) == best


@pytest.mark.parametrize("factor", [1, 2])
def test_a_displaced_part_costs_its_gaussian_with_the_scaled_variance(factor):
    boxes = part_boxes(np.array([[50.0, 20, 88, 120]]))[0]
    shifted = boxes + np.outer([0, 0, 0, 3], [1, 0, 1, 0])
    frames = [{"responses": Detections(own, 0.5, part=PARTS)} for own in (boxes, shifted)]
    node = Parts(beta=0.5, part_weight=1, variance_factor=factor)
    exact, displaced = (logit(people.scores[0]) for people, _ in run_node(node, frames))
    deviation = 100 * read_part_model(None).rates.deviations[3, 0]
    assert exact - displaced == pytest.approx(3**2 / (2 * factor * deviation**2))

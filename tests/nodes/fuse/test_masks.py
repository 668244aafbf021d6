import math

import numpy as np
import pytest

from visiongraph import Detections, Mask, geometry
from visiongraph_nodes.fuse import Coverage, Evidence


@pytest.fixture
def scene():
    """Detections, a mask at half their scale, and each box's coverage counted pixel by pixel."""
    rng = np.random.default_rng(0)
    pixels = rng.random((30, 40)) < np.linspace(-0.3, 0.7, 40)
    cells = geometry.from_xywh(rng.integers((0, 0, 1, 1), (30, 20, 10, 10), (60, 4)))
    shares = [
        np.mean([pixels[y, x] for y in range(y1, y2) for x in range(x1, x2)])
        for x1, y1, x2, y2 in cells
    ]
    found = Detections(2 * cells, rng.uniform(0.01, 0.99, 60), row=np.arange(60))
    return found, Mask(pixels, (0.5, 0.5)), np.array(shares)


@pytest.mark.parametrize("least", [0, 0.1, 0.25])
def test_coverage_keeps_the_boxes_that_are_covered_by_more_than_the_share(scene, least):
    found, mask, shares = scene
    kept = Coverage(min_coverage=least).process(found, mask)
    assert 0 < len(kept) < len(found)
    assert kept == found[shares > least]


@pytest.mark.parametrize(("enough", "doubt"), [(0.2, 4), (1, 1.5), (0.3, 0)])
def test_evidence_subtracts_log_odds_in_proportion_to_the_missing_coverage(scene, enough, doubt):
    found, mask, shares = scene
    log_odds = [
        math.log(score / (1 - score)) - doubt * max(1 - share / enough, 0)
        for score, share in zip(found.scores, shares, strict=True)
    ]
    expected = 1 / (1 + np.exp(-np.array(log_odds)))
    kept = Evidence(enough=enough, doubt=doubt, min_score=0.3).process(found, mask)
    assert kept["row"].tolist() == np.flatnonzero(expected >= 0.3).tolist()
    assert kept.scores == pytest.approx(expected[kept["row"]])


def test_no_evidence_moves_a_certain_score():
    found, blank = Detections([[0, 0, 4, 4]] * 2, [0, 1]), Mask(np.zeros((8, 8), bool))
    assert Evidence(doubt=100).process(found, blank).scores.tolist() == [0, 1]


@pytest.mark.parametrize("node", [Coverage, Evidence])
def test_a_skipped_frame_stays_skipped(scene, node):
    assert not node().process(Detections.skipped(), scene[1]).looked

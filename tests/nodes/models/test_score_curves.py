import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.accuracy.calibration import error, fitted
from visiongraph import Detections
from visiongraph_nodes.fuse.box_map import Bumps
from visiongraph_nodes.models.score_curves import WAVELETS, CalibratedMap, Curve


@given(st.floats(0.2, 3), st.floats(-2, 2), st.floats(0.01, 0.99))
def test_a_curve_is_the_formula_and_its_inverse_undoes_it(slope, offset, score):
    curve, odds = Curve(slope, offset), np.exp(offset) * (score / (1 - score)) ** slope
    assert curve(np.array([score])).item() == pytest.approx(odds / (1 + odds))
    assert curve.inverse(odds / (1 + odds)) == pytest.approx(score)


def test_the_fit_finds_a_known_curve():
    rng = np.random.default_rng(0)
    scores, true = rng.random(20_000), Curve(1.5, -1)
    right = rng.random(len(scores)) < true(scores)
    assert fitted(scores, right) == pytest.approx(true, abs=0.08)
    assert error(true(scores), right) < 2 < 10 < error(scores, right)


def test_a_calibrated_map_agrees_with_its_maxima_and_keeps_the_pose():
    found = Detections([[0, 0, 20, 20], [50, 0, 70, 20]], [0.95, 0.6], pose=[30.0, 0])
    raw = Bumps(found, 0.1, (100, 50))
    calibrated = CalibratedMap(raw, WAVELETS)
    views = calibrated.at(found.boxes)
    assert calibrated.maxima(0.5).scores == pytest.approx([views[0].max()])
    assert views[0] / views[0].max() == pytest.approx(raw.at(found.boxes)[0] / 0.95)

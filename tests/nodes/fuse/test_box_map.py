import math

import numpy as np
import pytest

from visiongraph import Detections, Frame, geometry
from visiongraph_nodes.fuse import BoxMap

FRAME = Frame(0, 0, 0.04, (120, 90))


def test_the_map_is_the_highest_gaussian_over_position_and_log_height():
    rng = np.random.default_rng(0)
    states, scores = rng.uniform(30, 50, (4, 4)), rng.random(4)
    asked = rng.uniform(30, 50, (30, 4))

    def gaussian(at, state):
        x, y, width, height = state
        terms = (at[0] - x) / width, (at[1] - y) / height, math.log(at[3] / height)
        return math.exp(-sum(term**2 for term in terms) / (2 * 0.3**2))

    expected = [max(scores * [gaussian(at, state) for state in states]) for at in asked]
    found = BoxMap(spread=0.3).process(Detections(geometry.from_cxcywh(states), scores), FRAME)
    views = found.at(geometry.from_cxcywh(asked))
    assert views[:, 0] == pytest.approx(expected)
    assert not views[:, 1:].any()


@pytest.mark.parametrize(
    ("pose", "views"), [(0, [0.8, 0, 0]), (-90, [0, 0.8, 0]), (30, [0.8, 0, 0.4])]
)
def test_the_pose_sets_the_views(pose, views):
    found = Detections([[10, 10, 30, 30]], 0.8, pose=float(pose))
    assert BoxMap().process(found, FRAME).at(found.boxes)[0] == pytest.approx(views)


def test_the_heat_map_peaks_on_the_box_and_the_maxima_are_the_clipped_detections():
    found = BoxMap().process(Detections([[10, 20, 31, 41], [70, 20, 91, 41]], [3, 0.4]), FRAME)
    heat = found.heat().pixels
    assert (heat.shape, heat[30, 20], heat[30, 80], heat[80, 50]) == ((90, 120), 255, 102, 0)
    assert found.maxima(0.5).scores.tolist() == [1]


def test_a_given_map_is_passed_on():
    given = BoxMap().process(Detections.empty(), FRAME)
    assert BoxMap().process(Detections([[0, 0, 9, 9]]), FRAME, given) is given

import json
import re
from itertools import permutations

import numpy as np
import pytest

from visiongraph_nodes.analyse import Zones

SQUARE = [[0.2, 0.2], [0.8, 0.2], [0.8, 0.9], [0.2, 0.9]]


def refusal(corners):
    try:
        Zones(zones={"till": corners})
    except ValueError as error:
        return str(error)
    return None


def test_corners_in_reading_order_are_refused_with_the_right_order(cli):
    setting = "zones={till: [[0.2, 0.2], [0.8, 0.2], [0.2, 0.9], [0.8, 0.9]]}"
    done = cli("check", "count-people", "--set", setting)
    assert (done.exit_code, "the zone 'till' crosses itself" in done.stderr) == (2, True)
    assert json.loads(re.search(r"as in (\[\[.*\]\])", done.stderr)[1]) == SQUARE


@pytest.mark.parametrize("count", [4, 5, 6])
def test_of_a_convex_shape_only_the_two_ways_around_it_are_taken(count):
    angles = np.sort(np.random.default_rng(count).uniform(0, 2 * np.pi, count))
    corners = np.column_stack([300 + 200 * np.cos(angles), 200 + 90 * np.sin(angles)])
    orders = [(0, *rest) for rest in permutations(range(1, count))]
    taken = [order for order in orders if not refusal(corners[[*order]].tolist())]
    assert taken == [orders[0], orders[-1]]


@pytest.mark.parametrize(
    ("corners", "words"),
    [
        ([[0, 0], [20, 0], [10, 10], [0, 20], [20, 20]], "crosses itself"),
        ([[0, 0], [10, 10], [20, 20], [20, 0], [10, 10], [0, 20]], "crosses itself"),
        (SQUARE * 2, "crosses itself"),
        ([[0.1, 0.2], [0.2, 0.4], [0.35, 0.7]], "has no area"),
    ],
)
def test_a_crossing_at_a_corner_and_a_shape_without_area_are_refused(corners, words):
    assert words in refusal(corners)


def test_a_closed_a_notched_and_a_holed_outline_are_taken():
    outer, hole = [[0, 0], [90, 0], [90, 90], [0, 90]], [[30, 30], [30, 60], [60, 60], [60, 30]]
    assert not refusal([*SQUARE, SQUARE[0]])
    assert not refusal([[9, 9], [50, 9], [99, 9], [50, 30], [99, 99], [9, 99]])
    assert not refusal([*outer, outer[0], *hole, hole[0]])

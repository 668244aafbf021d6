from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from visiongraph import Costs, Detections, Tracks, run_node
from visiongraph_nodes.associate import Assign, Overlap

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

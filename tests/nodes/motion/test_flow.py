import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve

from benchmarks.papers import flow as known_shifts
from tests.support import panned
from visiongraph import Flow, Image, Tracks, run_node
from visiongraph_nodes.motion import DisFlow, ElasticFlow
from visiongraph_nodes.motion.elastic import RIDGE, solve


@given(st.integers(0, 10**6), st.floats(1, 1000))
def test_the_solver_agrees_with_a_direct_one_on_the_matrix_of_equation_18(seed, beta):
    rng = np.random.default_rng(seed)
    gradients, right = rng.normal(0, 9, (12, 5, 2)), rng.normal(0, 99, (12, 2))
    blocks = gradients.swapaxes(1, 2) @ gradients
    terms = np.hstack([blocks.reshape(12, 4)[:, [0, 1, 3]], right, np.zeros((12, 1))])
    points = np.array(list(np.ndindex(3, 4)))
    joined = abs(points[:, None] - points).sum(axis=2) == 1
    pulls = 2 * beta * np.kron(np.diag(joined.sum(axis=1)) - joined, np.eye(2))
    matrix = sparse.csc_array(sparse.block_diag(blocks).toarray() + pulls + RIDGE * np.eye(24))
    expected, found = (
        spsolve(matrix, right.ravel()),
        solve(terms.reshape(3, 4, 6), beta, np.zeros((3, 4, 2))),
    )
    assert found.ravel() == pytest.approx(expected, abs=0.02 * abs(expected).max())


@pytest.mark.parametrize("node", [ElasticFlow, DisFlow])
@pytest.mark.parametrize("space", ["bgr", "grey"])
def test_a_pan_is_found_in_the_inputs_pixels(node, space):
    before, now = (Image(panned(shift), (0.5, 0.5)).to(space) for shift in (0, 7))
    first, flow = run_node(node(), [{"image": before}, {"image": now, "before": before}])
    points = np.array([[200, 200], [700, 500]])
    assert not first.at(points).any()
    assert flow.at(points) == pytest.approx(np.array([[-14, 0]] * 2), abs=0.3)
    assert flow.picture().pixels[180, 240].tolist() == pytest.approx([248, 248, 0], abs=25)


@pytest.mark.parametrize("node", [ElasticFlow, DisFlow])
@pytest.mark.parametrize("shape", [(1, 1, 3), (3, 200, 3), (40, 40)])
def test_a_tiny_or_flat_picture_has_no_flow(node, shape):
    image, outside = (
        Image(np.full(shape, 9, np.uint8)),
        Tracks([[-9, -9, -5, -5], [0, 0, 9, 9]], [1, 2]),
    )
    frames = [{"image": image, "before": image, "tracks": tracks} for tracks in (None, outside)]
    for flow in run_node(node(), frames):
        assert not flow.at(np.zeros((1, 2))).any()
        assert not flow.picture().pixels.any()


def test_each_track_has_its_own_net():
    before, now = panned(10), panned(10)
    now[:, :240], now[:, 240:] = panned(5)[:, :240], panned(13)[:, 240:]
    tracks = Tracks([[150, 100, 220, 190], [260, 100, 330, 190]], [1, 2])
    [flow] = run_node(
        ElasticFlow(), [{"image": Image(now), "before": Image(before), "tracks": tracks}]
    )
    assert flow.at(np.array([[215, 150], [265, 150]]))[:, 0] == pytest.approx([5, -3], abs=0.3)
    assert flow.at(np.array([[265, 150]]), near=np.array([185, 145]))[0, 0] == pytest.approx(
        5, abs=0.3
    )


@pytest.mark.parametrize("case", known_shifts.CASES)
def test_real_faces_are_followed_across_flat_and_hidden_patches(data, case):
    assert known_shifts.mean_error(next(iter(known_shifts.METHODS)), case, 12) < 0.5


def test_fields_must_fit_their_boxes():
    with pytest.raises(ValueError, match="a rows x columns x 2 field for each box"):
        Flow(np.zeros((1, 4)), [np.zeros((3, 3))], (9, 9))

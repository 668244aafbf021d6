import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline

from tests.support import box_arrays
from visiongraph import (
    Detections,
    Flow,
    Frame,
    Image,
    InputError,
    Matches,
    SoftMask,
    Tracks,
    geometry,
    run_node,
)
from visiongraph_nodes.detect import SkinRegions
from visiongraph_nodes.image import LineSegments
from visiongraph_nodes.maths.pictures.line_index import Segments, best_matches, follow
from visiongraph_nodes.models.face_contours import read_templates
from visiongraph_nodes.people.contours import spline_basis
from visiongraph_nodes.track import JointPropose, JointWeigh
from visiongraph_nodes.track.joint.crossover import crossed
from visiongraph_nodes.track.joint.region_likelihood import Regions

FRAME = Frame(1, 0.04, 0.04, (200, 120))
ODDS = np.random.default_rng(0).normal(size=(30, 30)).astype(np.float32)


@given(box_arrays(most=6).filter(len))
def test_the_sum_over_a_union_is_that_over_its_pixels(boxes):
    inside = np.zeros((30, 30), bool)
    for x1, y1, x2, y2 in boxes.astype(int):
        inside[y1:y2, x1:x2] = True
    assert Regions(SoftMask(ODDS)).sums(boxes.astype(np.int64)) == pytest.approx(
        ODDS[inside].sum(), abs=1e-3
    )


def test_each_run_of_an_edge_gets_its_least_squares_line():
    edges = np.zeros((40, 40), np.uint8)
    points = np.array([(round(9 + 6 * np.sin(y / 7)), y) for y in range(3, 33)])
    edges[points[:, 1], points[:, 0]] = 1
    runs = np.lib.stride_tricks.sliding_window_view(points + 0.5, 7, axis=0)
    lines = follow(edges, 7)
    assert lines[:, :2] == pytest.approx(runs.mean(axis=2))
    axes = np.array([np.linalg.eigh(np.cov(run))[1][:, 1] for run in runs])
    assert np.cos(lines[:, 2]) * axes[:, 1] - np.sin(lines[:, 2]) * axes[:, 0] == pytest.approx(
        0, abs=1e-9
    )


def test_lines_go_straight_through_a_crossing():
    edges = np.maximum(np.eye(31, dtype=np.uint8), np.eye(31, dtype=np.uint8)[::-1])
    angles = np.degrees(follow(edges, 7)[:, 2]).round().tolist()
    assert angles == [45] * 25 + [-45] * 25


@given(st.integers(0, 10**6))
def test_the_index_finds_the_match_of_a_full_search(seed):
    rng = np.random.default_rng(seed)
    lines, wanted = rng.uniform((0, 0, -1.5), (50, 30, 1.5), (60, 3)), rng.uniform(-9, 55, (20, 3))
    index = Segments.indexed(lines, Image(np.zeros((30, 50), np.uint8)))
    apart = (lines - wanted[:, None]) / (2, 2, 1)
    apart[..., 2] = np.arcsin(abs(np.sin(apart[..., 2]))) / 0.3
    scores = np.where((abs(apart) <= 3.5).all(axis=2), -0.5 * (apart**2).sum(axis=2), -np.inf)
    assert best_matches(wanted, index.lines, index.starts, 2.0, 0.3)[:, 0] == pytest.approx(
        scores.max(axis=1)
    )


def test_the_spline_is_scipys_and_a_templates_segments_are_equally_long():
    points = np.random.default_rng(0).normal(size=(10, 2))
    spline = BSpline(np.arange(-3, 14), np.vstack([points[-1:], points, points[:2]]), 3)
    assert spline_basis(50) @ points == pytest.approx(spline(np.arange(50) / 5))
    corners = read_templates(None).corners(np.array([50, 60, 0, 100, 1, 1.0]))
    assert abs(corners - np.roll(corners, 1)) == pytest.approx(17.5, abs=1)
    assert corners[0] == pytest.approx(50 + 10j, abs=3)


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 9))
def test_crossover_keeps_the_best_and_reports_true_scores(seed, faces, count):
    rng = np.random.default_rng(seed)
    merits = rng.normal(size=(faces, count))
    particles, scores = crossed(faces, count, 1, lambda p: merits[range(faces), p].sum(axis=1), rng)
    assert scores == pytest.approx(merits[range(faces), particles].sum(axis=1))
    assert (np.sort(scores) >= np.sort(merits.sum(axis=0)) - 1e-9).all()


def test_crossover_joins_two_half_good_particles():
    merits = np.array([[5, 0], [1, 4]])
    particles, _ = crossed(
        2, 2, 1, lambda p: merits[[0, 1], p].sum(axis=1), np.random.default_rng(0)
    )
    assert particles.tolist() == [[0, 1], [0, 0]]


def ellipse(x, roll=0):
    return cv2.ellipse(np.zeros((120, 200), np.uint8), (x, 60), (23, 30), roll, 0, 360, 200, -1)


def tracked(pictures, skin, weigh=(), **params):
    tracks, rng = Tracks([[77, 30, 123, 90]], [1]), np.random.default_rng(0)
    nodes = JointPropose(count=100, **params), JointWeigh(**dict(weigh))
    for node in nodes:
        node.start()
    for picture in pictures:
        lines, still = (
            LineSegments().process(Image(picture)),
            Flow(np.empty((0, 4)), [], (200, 120)),
        )
        odds = SoftMask(skin * (picture / 50 - 2))
        tracks = nodes[1].process(
            nodes[0].process(tracks, FRAME, rng, still, lines), odds, FRAME, rng, lines
        )
    return tracks


def test_skin_alone_and_the_outline_alone_each_pull_a_face_into_place():
    by_skin = tracked([ellipse(104)] * 12, 1, {"likelihood": "region"})
    by_shape = tracked([ellipse(103, 15)] * 40, 0)
    assert geometry.centres(by_skin.boxes)[0] == pytest.approx([104.5, 60], abs=1.5)
    assert geometry.centres(by_shape.boxes)[0] == pytest.approx([103.5, 60], abs=1.5)
    assert by_shape["roll"][0] == pytest.approx(15, abs=7)
    assert tracked([ellipse(30)], 1).confidence[0] < 0.1 < 0.8 < by_skin.confidence[0]


def test_the_kalman_transition_keeps_up_where_noise_alone_does_not():
    pictures = [ellipse(100 + 4 * n) for n in range(15)]
    ends = [
        geometry.centres(tracked(pictures, 0, transition=t).boxes)[0, 0] for t in ("kalman", "flow")
    ]
    assert ends[0] == pytest.approx(156, abs=3)
    assert ends[1] < 140


def test_the_kalman_transition_allows_for_pixels_that_are_not_square():
    lines = LineSegments().process(Image(ellipse(103))).lines
    shifts = []
    for aspect in (1, 3):
        shown = Image(ellipse(103), (aspect, 1))
        tracks = Tracks(shown.to_input([[77, 30, 123, 90]]), [1])
        frame = Frame(1, 0.04, 0.04, (200 // aspect, 120), pixel_aspect=aspect)
        node = JointPropose(transition="kalman", motion=0, growth=0, turn=0)
        node.start()
        segments = Segments.indexed(lines, shown, aspect)
        moved = node.process(tracks, frame, np.random.default_rng(0), segments=segments)
        shifts.append(moved["instances"][0, :, :2] * shown.scale - (100, 60))
    assert shifts[0][:, 0].mean() > 1
    assert shifts[1] == pytest.approx(shifts[0])


def test_the_flow_moves_every_instance_and_a_missing_input_is_named():
    flow = Flow(np.array([[0, 0, 200, 120]]), [np.full((1, 1, 2), (5, -2))], (200, 120))
    frame = {"tracks": Tracks([[0, 0, 40, 50]], [1])}
    [moved] = run_node(JointPropose(motion=0, growth=0, turn=0), [frame | {"flow": flow}])
    assert (moved["instances"][0, :, :4] == (25, 23, 0, 50)).all()
    with pytest.raises(InputError, match="needs the input `flow`"):
        run_node(JointPropose(), [frame])


def test_regions_need_a_seed_and_a_faces_size_and_lie_outside_the_tracks():
    odds = np.full((100, 200), -2, np.float32)
    odds[10:40, 10:34] = odds[10:40, 50:74] = odds[10:90, 100:124] = odds[70:80, 10:70] = 0.5
    odds[15:30, 15:30] = odds[15:30, 105:120] = odds[72:78, 20:60] = odds[50:55, 150:155] = 3
    frames = [
        {"odds": SoftMask(odds), "tracks": t} for t in (None, Tracks([[100, 70, 120, 90]], [1]))
    ]
    free, beside = (found.boxes.tolist() for found in run_node(SkinRegions(), frames))
    assert free == [[10, 10, 34, 40], [100, 10, 124, 42]]
    assert beside == free[:1]


STILL = Flow(np.array([[0, 0, 200, 120]]), [np.zeros((1, 1, 2))], (200, 120))


@pytest.mark.parametrize(("score", "box", "height"), [(0.7, 30, 50), (0.95, 30, 30), (0.7, 70, 70)])
def test_a_weak_detection_may_grow_a_face_but_not_shrink_it(score, box, height):
    frame = {"tracks": Tracks([[0, 0, 40, 50]], [1]), "flow": STILL, "matches": Matches([0], [0])}
    frame["detections"] = Detections([[0, 0, 0.8 * box, box]], score)
    [moved] = run_node(JointPropose(growth=0, shrink_score=0.9), [frame])
    assert moved["instances"][0, :, 3] == pytest.approx(height)


def test_scattered_instances_and_plain_sums_let_a_piece_grow_to_its_face():
    odds = SoftMask(
        cv2.ellipse(np.full((120, 200), -2, np.float32), ((100, 60), (48, 60), 0), 2, -1)
    )

    def height(scatter):
        frame = {"tracks": Tracks([[84, 40, 116, 80]], [1]), "flow": STILL}
        [moved] = run_node(JointPropose(count=200, scatter=scatter), [frame])
        weigh = JointWeigh(likelihood="region", region_pixels=np.inf)
        return geometry.sizes(run_node(weigh, [{"tracks": moved, "odds": odds}])[0].boxes)[0, 1]

    assert height(0) < 42
    assert height(0.25) == pytest.approx(60, abs=8)

import numpy as np
import pytest

from visiongraph import Detections, Frame, Tracks, geometry
from visiongraph_nodes.fuse import BoxMap
from visiongraph_nodes.people.pose import poses
from visiongraph_nodes.track import Condensation
from visiongraph_nodes.track.condensation import first_likelihoods, likelihoods

FRAME = Frame(0, 0, 0.04, (400, 300))
BOX = np.array([[100.0, 100, 140, 150]])


def test_pose_and_likelihoods_are_the_formulas():
    views = np.array([[0.6, 0.2, 0.1], [0.1, 0, 0.3], [0, 0, 0]])
    assert poses(views) == pytest.approx([-22.5, 67.5, 0])
    assert first_likelihoods(views, poses(views)).tolist() == [0.6, 0.3, 0]
    assert likelihoods(views, np.array([67.5, 67.5, 0])) == pytest.approx([0.3, 0.3, 0])


def bumps(boxes, **columns):
    return BoxMap().process(Detections(boxes, **columns), FRAME)


def test_a_box_map_gives_back_its_detections_and_their_pose():
    chances = bumps(BOX, scores=0.8, pose=-30.0)
    views = chances.at(np.vstack([BOX, BOX + np.array([6, 0, 6, 0])]))
    assert views.max(axis=1) == pytest.approx([0.8, 0.8 * np.exp(-0.5)])
    assert poses(views) == pytest.approx([-30, -30])
    assert [len(chances.maxima(least)) for least in (0.7, 0.9)] == [1, 0]
    assert chances.heat().pixels[125, 120] == pytest.approx(204, abs=1)
    assert not bumps([]).at(BOX).any()


def condensed(maps, **params):
    tracks, node, rng = Tracks(BOX, [1]), Condensation(**params), np.random.default_rng(0)
    for chances in maps:
        tracks = node.process(tracks, chances, FRAME, rng)
    return tracks


def test_one_step_is_the_product_of_two_gaussians():
    tracks = condensed([bumps(BOX + np.array([6, 0, 6, 0]))], count=40_000, motion=6, unit="pixel")
    assert geometry.centres(tracks.boxes)[0] == pytest.approx([123, 125], abs=0.15)
    assert tracks["spread"][0] == pytest.approx(0.5, abs=0.03)


def test_it_follows_position_size_and_pose():
    path = [geometry.scaled(BOX + 2 * n, 1.02**n) for n in range(40)]
    tracks = condensed(bumps(box, pose=-2.0 * n) for n, box in enumerate(path))
    assert geometry.iou(tracks.boxes, path[-1])[0, 0] > 0.8
    assert tracks["pose"][0] == pytest.approx(-65, abs=20)


def test_the_pose_picks_between_two_faces_and_without_an_answer_the_spread_grows():
    both = bumps(
        np.vstack([BOX - np.array([9, 0, 9, 0]), BOX + np.array([9, 0, 9, 0])]), pose=[-90.0, 90]
    )
    maps = [bumps(BOX, pose=90.0), *[both] * 3]
    found = [
        geometry.centres(condensed(maps, use_pose=use, count=5000).boxes)[0, 0]
        for use in (True, False)
    ]
    assert found == pytest.approx([128, 120], abs=2.5)
    assert condensed([bumps([])] * 8)["spread"][0] > 4

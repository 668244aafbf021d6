import os
import subprocess
import sys

import cv2
import numpy as np
import pytest

from tests.support import ROOT, first_frames, recall
from visiongraph import Detections, Image, Mask, geometry, run_node
from visiongraph_nodes.detect import Edgelets
from visiongraph_nodes.detect.edgelets import edges
from visiongraph_nodes.detect.edgelets.evaluate import Evaluator
from visiongraph_nodes.learn.edgelets import features as edgelet_features
from visiongraph_nodes.models import edgelets as model
from visiongraph_nodes.people.body import body_boxes, part_boxes, part_numbers

BLOTCHES = cv2.resize(np.random.default_rng(0).integers(0, 256, (20, 30), np.uint8), (135, 90))


def planes_of(grey):
    """As the scan has them, and as orientations x rows x columns."""
    planes = edges.empty_planes(*grey.shape[::-1])
    edges.fill_planes(grey, planes)
    plain = planes.transpose(1, 0, 3, 2).reshape(6, len(planes), -1)
    return planes, plain[:, : grey.shape[0], : grey.shape[1]].astype(int)


def test_the_planes_are_the_terms_of_eq_3():
    across, down = (cv2.Sobel(BLOTCHES, cv2.CV_64F, *order) for order in ((1, 0), (0, 1)))
    strength = np.hypot(across, down) / 2
    relative = 11 * strength / (cv2.blur(strength, (7, 7)) + 2)
    normals = np.rint(np.degrees(np.arctan2(down, across)) / 30).astype(int)
    for plane, found in enumerate(planes_of(BLOTCHES)[1]):
        terms = relative * np.array([1, 4 / 5, 1 / 2, 0, 1 / 2, 4 / 5])[(normals - plane) % 6]
        expected = cv2.GaussianBlur(terms, (3, 3), 0).clip(max=21)
        # Rounding to bytes costs a level, and more where it tips a normal into the next bin.
        errors = abs(found - expected)[6:-6, 6:-6]
        assert errors.mean() < 0.4
        assert np.quantile(errors, 0.99) < 1.3


def test_edgelets_are_short_curves_whose_normals_stand_on_them():
    lengths, turns = set(), set()
    for shape in edgelet_features.shapes():
        points = shape[shape[:, 0] >= 0].astype(int)
        mask = np.zeros((14, 14), np.uint8)
        mask[points[:, 2], points[:, 1]] = 1
        assert cv2.connectedComponents(mask)[0] == 2
        lengths.add(len(points))
        turns.add(len(set(points[:, 0])))
        if len(points) > 8 and len(set(points[:, 0])) == 1:
            angle = np.radians(30 * points[0, 0])
            assert np.ptp(points[:, 1:] @ (np.cos(angle), np.sin(angle))) < 4.5
    assert lengths == set(range(4, 13))
    assert {1, 6} <= turns


def test_a_symmetric_pair_scores_the_same_on_the_mirror_image():
    family, crop = edgelet_features.Edgelets(0), BLOTCHES[:74, :40]
    cells = family.cells(np.array([crop, crop[:, ::-1]]))
    features = family.draw(cells, 3000, np.random.default_rng(0))
    centred = features[:, :, 0, 1].sum(axis=1) == model.WIDTH - 1
    pairs = features[centred & (features[:, 1, 0, 0] >= 0)]
    plain, mirrored = family.bins(pairs, cells).T
    assert len(pairs) > 50
    assert plain.std() > 0.5
    assert (plain == mirrored).mean() > 0.97


def random_tree(rng):
    points = edgelet_features.Edgelets(0).draw(None, 40, rng)
    tables = rng.integers(-60, 61, (40, 3, 16)).astype(np.int8)
    ends, views = np.int32([5, 12, 20, 26, 33, 40]), np.int32([-1, -1, 0, 2, 1, 0])
    return model.Tree(points, tables, ends, views, np.full((6, 3), -40, np.int16))


def test_the_scan_equals_the_tree_written_out():
    rng = np.random.default_rng(3)
    tree, (planes, plain) = random_tree(rng), planes_of(BLOTCHES)
    tried, expected = rng.random((15, 54)) < 0.8, set()
    for y, x in 2 * np.argwhere(tried):
        bins = []
        for points in tree.points.reshape(40, -1, 3).astype(int):
            values = [plain[normal, y + v, x + u] for normal, u, v in points if normal >= 0]
            bins.append(sum(values) * (4095 // (21 * len(values))) // 256)
        for view in range(3):
            score, layers = (
                0,
                zip([0, *tree.layer_ends], tree.layer_ends, tree.layer_views, strict=False),
            )
            for start, end, owner in layers:
                if owner in (-1, view) and score >= -40:
                    score += sum(int(tree.tables[n, view, bins[n]]) for n in range(start, end))
            if score >= -40:
                expected.add((x, y, view, score))
    assert 100 < len(expected) < 2 * tried.sum()
    assert set(map(tuple, Evaluator(tree).windows(planes, tried).tolist())) == expected


def test_lanes_work_on_a_processor_without_byte_shuffles(tmp_path):
    settings = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "tests/nodes/maths/test_simd.py",
        "-k",
        "lanes",
    ]
    subprocess.run(command, cwd=ROOT, env=os.environ | settings, check=True, capture_output=True)


def test_a_part_leads_back_to_its_body():
    body = np.array([[10.0, 20, 48, 120]])
    assert part_boxes(body)[0, 1].tolist() == [10, 20, 48, 50]
    assert body_boxes(part_boxes(body)[0], np.arange(4)) == pytest.approx(body.repeat(4, 0))


@pytest.fixture(scope="module")
def street(data):
    frames, truth = first_frames(data / "people/PETS09-S2L1", 200)
    return frames[::20], truth[::20]


def bodies(found, part, least=0.3):
    found = found[(found["part"] == part) & (found.scores >= least)]
    return Detections(body_boxes(found.boxes, part_numbers(found)))


def test_the_shipped_model_finds_people_and_their_parts(street):
    frames, truth = street
    results = run_node(Edgelets(), frames)
    for part, least in (("full_body", 0.8), ("head_shoulders", 0.2), ("torso", 0.4), ("legs", 0.4)):
        assert recall(truth, [bodies(found.out, part) for found in results]) > least
    assert recall([bodies(found.out, "full_body", 0.7) for found in results], truth) > 0.85
    assert all(len(found.raw) > 3 * len(found.out) for found in results)


def test_torso_and_legs_are_sought_only_near_the_other_parts(street):
    [(_, raw)] = run_node(Edgelets(), street[0][:1])
    boxes, proposing = body_boxes(raw.boxes, part_numbers(raw)), part_numbers(raw) < 2
    assert not proposing.all()
    assert geometry.iou(boxes[~proposing], boxes[proposing]).max(axis=1).min() > 0.7


def test_limits_narrow_the_search(street):
    frame = street[0][3]

    def found(ports=None, **params):
        node = Edgelets(parts=["full_body"], **params)
        return run_node(node, [frame | (ports or {})])[0].raw.boxes

    every = found()
    middle = np.median(geometry.centres(every)[:, 0])
    left = Mask(np.tile(np.arange(768) < middle, (576, 1)))
    assert 0 < geometry.centres(found({"mask": left}, min_coverage=0.5))[:, 0].max() <= middle + 1
    region = Detections([[middle, 0, 768, 576]])
    assert found({"regions": region}, margin=0)[:, 0].min() >= middle
    assert np.array_equal(found(min_size=80 / 576), every[geometry.sizes(every)[:, 1] >= 80])


@pytest.mark.parametrize("shape", [(1, 1), (45, 300), (46, 20), (63, 29, 3), (300, 21)])
def test_tiny_pictures_hold_nobody(shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    [found] = run_node(Edgelets(min_score=0.8), [{"image": Image(noise)}])
    assert not len(found.out)

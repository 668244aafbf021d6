import cv2
import numpy as np
import pytest
from scipy import stats

import visiongraph
from visiongraph import Detections, Image, InputError, Mask, run_node
from visiongraph.scene import Scene, Walker
from visiongraph_nodes.fuse import Coverage
from visiongraph_nodes.image import Reference
from visiongraph_nodes.segment import Change


def changed(pixels, reference, **params):
    frame = {"image": Image(pixels), "reference": Image(reference)}
    return run_node(Change(**params), [frame])[0].pixels


def test_the_test_is_the_formula():
    now, then = np.random.default_rng(0).integers(0, 256, (2, 12, 14, 3), np.uint8)
    found = changed(now, then, noise=100, window=5, significance=0.2)
    squares = (now.astype(float) - then) ** 2
    expected = [
        [
            stats.chi2.sf(squares[y - 2 : y + 3, x - 2 : x + 3].sum() / 100**2, 75) < 0.2
            for x in range(2, 12)
        ]
        for y in range(2, 10)
    ]
    assert 0.1 < np.mean(expected) < 0.9
    assert found[2:-2, 2:-2].tolist() == expected


@pytest.mark.parametrize("stored", ["colour", "grey", "grey as colour"])
def test_pure_noise_is_marked_as_often_as_the_significance_says(stored):
    shape = (300, 300, 3) if stored == "colour" else (300, 300)
    noisy = np.random.default_rng(0).normal(128, 8, shape).round().astype(np.uint8)
    noisy = np.dstack([noisy] * 3) if stored == "grey as colour" else noisy
    found = changed(noisy, np.full_like(noisy, 128), noise=8, significance=0.05)
    assert found.mean() == pytest.approx(0.05, abs=0.01)


def test_a_grey_reference_is_compared_in_grey(here):
    colours = np.random.default_rng(0).integers(0, 256, (12, 14, 3), np.uint8)
    cv2.imwrite("empty.png", cv2.cvtColor(colours, cv2.COLOR_BGR2GRAY))
    [result] = visiongraph.load("parts/change", {"reference": "empty.png"}).run([colours])
    assert not result["mask"].pixels.any()


def test_a_reference_of_another_size_and_an_even_window_are_refused():
    with pytest.raises(InputError, match=r"reference is Image\(5x4"):
        changed(np.zeros((8, 8), np.uint8), np.zeros((4, 5), np.uint8))
    with pytest.raises(ValueError, match="must be odd"):
        Change(window=4)


def overlap(found, truth):
    return (found.pixels & truth.pixels).sum() / (found.pixels | truth.pixels).sum()


def test_a_learned_reference_loses_the_walker_of_the_first_frame_and_follows_the_light():
    walker = Walker([(0, 40, 170), (4, 300, 170)], 70)
    scene = Scene([walker], frames=80, size=(320, 180), light=0.3)
    *_, last = visiongraph.load("parts/change").run(scene)
    assert overlap(last["mask"], scene.mask(79)) > 0.7


def test_a_given_reference_shows_someone_who_never_moves(here):
    scene = Scene([Walker([(1, 160, 170), (9, 160, 170)], 70)], frames=30, size=(320, 180))
    frames = list(scene)
    cv2.imwrite("empty.png", cv2.resize(frames[0], (640, 360), interpolation=cv2.INTER_NEAREST))
    [result] = visiongraph.load("parts/change", {"reference": "empty.png"}).run(frames[-1:])
    assert overlap(result["mask"], scene.mask(29)) > 0.7


def test_a_reference_of_another_view_or_none_at_all_is_refused(here):
    frames = [{"image": Image(np.zeros((30, 40), np.uint8))}]
    with pytest.raises(InputError, match=r"cannot read empty\.png"):
        run_node(Reference(file="empty.png"), frames)
    cv2.imwrite("empty.png", np.zeros((40, 30), np.uint8))
    with pytest.raises(InputError, match="is 30x40 and the footage 40x30"):
        run_node(Reference(file="empty.png"), frames)


def test_fusion_keeps_what_the_mask_covers_by_more_than_the_minimum():
    mask = Mask(np.tile(np.arange(20) < 5, (20, 1)), (0.5, 0.5))
    boxes = [[x, 0, x + 20, 20] for x in (0, 4, 6, 10)]
    [kept] = run_node(Coverage(min_coverage=0.2), [{"detections": Detections(boxes), "mask": mask}])
    assert kept.boxes.tolist() == boxes[:2]

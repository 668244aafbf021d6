import cv2
import numpy as np
import pytest

from visiongraph import Mask
from visiongraph_nodes.detect import Blobs


def scores_of(pixels, scale=1, **params):
    found = Blobs(min_area=10, **params).process(Mask(pixels, (scale, scale)))
    return found.scores[np.argsort(found.boxes[:, 0])]


def scene():
    """From the left: an object at the edge, the same in full view, a small one, a thin frame."""
    pixels = np.zeros((100, 300), bool)
    pixels[20:80, :30] = pixels[20:80, 50:80] = pixels[50:56, 100:106] = True
    pixels[5:95, 150:290] = True
    pixels[8:92, 153:287] = False
    return pixels


def test_a_whole_object_is_likelier_than_a_cut_off_or_sparse_one():
    cut_off, whole, _, frame = scores_of(scene(), calibrated=True)
    assert whole > cut_off > 0.5
    assert frame < 0.2


@pytest.mark.parametrize("gap", [2, 70])
def test_a_pedestrian_scores_the_same_beside_a_bus(gap):
    pixels = cv2.ellipse(np.zeros((288, 512), np.uint8), (430, 150), (10, 28), 0, 0, 360, 1, -1) > 0
    [alone] = scores_of(pixels.copy(), calibrated=True)
    pixels[60:220, 50 : 420 - gap] = True
    _, beside = scores_of(pixels, calibrated=True, min_score=0.5)
    assert beside == pytest.approx(alone)
    assert alone > 0.8


def test_the_probability_does_not_depend_on_the_working_size():
    half = scores_of(scene(), 0.5, calibrated=True)
    assert half == pytest.approx(scores_of(scene().repeat(2, 0).repeat(2, 1), calibrated=True))


def test_min_score_is_a_probability_only_where_the_scores_are():
    assert scores_of(scene(), min_score=0.5).tolist() == [1, 1, 1]
    assert len(scores_of(scene(), min_score=0.5, calibrated=True)) == 3
    assert len(scores_of(np.zeros((9, 9), bool), calibrated=True)) == 0

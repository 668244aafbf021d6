import numpy as np
import pytest

from visiongraph import Mask
from visiongraph_nodes.detect import Blobs


def scores_of(pixels, scale=1, **params):
    found = Blobs(min_area=10, **params).process(Mask(pixels, (scale, scale)))
    return found.scores[np.argsort(found.boxes[:, 0])]


def scene():
    """From the left: an object at the edge, the same in full view, a scrap, and a thin frame."""
    pixels = np.zeros((100, 300), bool)
    pixels[20:80, :30] = pixels[20:80, 50:80] = pixels[50:56, 100:106] = True
    pixels[5:95, 150:290] = True
    pixels[8:92, 153:287] = False
    return pixels


def test_a_whole_object_is_likelier_than_clutter():
    cut_off, whole, scrap, frame = scores_of(scene(), calibrated=True)
    assert whole > cut_off > 0.8
    assert max(scrap, frame) < 0.2


def test_the_probability_does_not_depend_on_the_working_size():
    half = scores_of(scene(), 0.5, calibrated=True)
    assert half == pytest.approx(scores_of(scene().repeat(2, 0).repeat(2, 1), calibrated=True))


def test_min_score_is_a_probability_only_where_the_scores_are():
    assert scores_of(scene(), min_score=0.5).tolist() == [1, 1, 1]
    assert len(scores_of(scene(), min_score=0.5, calibrated=True)) == 2
    assert len(scores_of(np.zeros((9, 9), bool), calibrated=True)) == 0

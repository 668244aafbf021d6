import cv2
import numpy as np
import pytest

from tests.support import panned
from visiongraph import Detections, Image, run_node
from visiongraph_nodes.motion import Camera


def motion(before, after, scale=(1, 1), detections=None):
    frames = [
        {"image": Image(pixels, scale), "detections": detections} for pixels in (before, after)
    ]
    first, second = run_node(Camera(), frames)
    assert first is None
    return second


def test_shift_turn_and_zoom_are_found_in_input_pixels():
    warp = cv2.getRotationMatrix2D((240, 180), 2, 1.03) + np.array([[0, 0, 7], [0, 0, -4]])
    found = motion(panned(0), cv2.warpAffine(panned(0), warp, (480, 360)), scale=(0.5, 0.5)).matrix
    assert found[:, :2] == pytest.approx(warp[:, :2], abs=0.002)
    assert found[:, 2] == pytest.approx(2 * warp[:, 2], abs=1)


def test_a_large_detected_object_is_not_the_camera():
    after = panned(0)
    after[:, :340] = panned(6)[:, :340]
    assert motion(panned(0), after) is not None
    assert motion(panned(0), after, detections=Detections([[0, 0, 350, 360]])) is None


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (panned(0), panned(0)),
        (panned(0), panned(0)[::-1]),
        (panned(0), panned(3)[:99]),
        (np.zeros((50, 50), np.uint8),) * 2,
        (np.zeros((1, 1), np.uint8),) * 2,
    ],
)
def test_a_still_cut_resized_blank_or_tiny_picture_gives_none(before, after):
    assert motion(before, after) is None

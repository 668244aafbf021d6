import cv2
import numpy as np
import pytest
from hypothesis import given

from tests.support import box_arrays
from visiongraph import Image, Mask, geometry


def pixels_of(box):
    x1, y1, x2, y2 = box.astype(int)
    return {(x, y) for x in range(x1, x2) for y in range(y1, y2)}


@given(box_arrays(), box_arrays())
def test_overlap_equals_a_count_of_pixels(first, second):
    overlap = geometry.iou(first, second)
    assert overlap.shape == (len(first), len(second))
    for (i, j), value in np.ndenumerate(overlap):
        a, b = pixels_of(first[i]), pixels_of(second[j])
        assert value == pytest.approx(len(a & b) / max(len(a | b), 1))


@given(box_arrays())
def test_conversions_come_back(boxes):
    assert np.array_equal(geometry.from_xywh(geometry.to_xywh(boxes)), boxes)
    assert np.array_equal(geometry.from_cxcywh(geometry.to_cxcywh(boxes)), boxes)


@given(box_arrays())
def test_coverage_counts_the_pixels_of_a_scaled_mask(boxes):
    pixels = np.random.default_rng(0).random((22, 25)) > 0.5
    coverage = geometry.mask_coverage(Mask(pixels, (0.5, 0.25)), boxes * (2, 4, 2, 4))
    for box, share in zip(boxes, coverage, strict=True):
        inside = [pixels[y, x] for x, y in pixels_of(box) if x < 25 and y < 22]
        assert share == pytest.approx(np.mean(inside) if inside else 0)


@pytest.mark.parametrize(
    ("space", "code"),
    [("grey", "GRAY"), ("ycrcb", "YCrCb"), ("hsv", "HSV"), ("lab", "Lab")],
)
def test_every_colour_space_converts_both_ways(space, code):
    bgr = np.random.default_rng(0).integers(0, 256, (5, 7, 3), np.uint8)
    converted = Image(bgr, (2, 2)).to(space)
    assert np.array_equal(converted, cv2.cvtColor(bgr, getattr(cv2, f"COLOR_BGR2{code}")))
    back = converted.to("bgr")
    assert np.array_equal(back, cv2.cvtColor(converted.pixels, getattr(cv2, f"COLOR_{code}2BGR")))
    assert back.scale == (2, 2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Image(np.zeros((4, 4, 3))), "uint8"),
        (lambda: Image(np.zeros((4, 4, 2), np.uint8)), "shape"),
        (lambda: Image(np.zeros((0, 4), np.uint8)), "needs pixels"),
        (lambda: Image(np.zeros((4, 4), np.uint8), 0.5), "two positive"),
        (lambda: Mask(np.zeros((4, 4, 3))), "height x width"),
    ],
)
def test_invalid_pictures_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()

"""Blur, thresholds, mask logic and ignored regions, each against its definition."""

import cv2
import numpy as np
import pytest
from scipy import ndimage

from visiongraph import Detections, Graph, Image, Mask, load, run_node
from visiongraph_nodes import detect
from visiongraph_nodes.image import Blur
from visiongraph_nodes.segment import ColourRange, Ignore, Logic, Threshold

COLOURS = np.random.default_rng(0).integers(0, 256, (40, 60, 3), np.uint8)
GREY = COLOURS[..., 0].copy()


def result(node, size=None, **inputs):
    return run_node(node, [inputs], size=size)[0]


def test_each_blur_is_its_filter():
    def blurred(method):
        return result(Blur(method=method), image=Image(GREY)).pixels

    assert (blurred("median") == ndimage.median_filter(GREY, 5, mode="nearest")).all()
    for method, row in (("box", np.ones(5) / 5), ("gaussian", np.array([1, 4, 6, 4, 1]) / 16)):
        exact = ndimage.convolve(GREY.astype(float), np.outer(row, row), mode="mirror")
        assert abs(blurred(method) - exact).max() <= 1


def test_two_reds_blur_to_red():
    reds = np.tile(np.uint8([[2, 255, 255], [177, 255, 255]]), (8, 4, 1))
    hues = result(Blur(), image=Image(reds, space="hsv")).pixels[..., 0]
    assert ((hues < 3) | (hues > 176)).all()


@pytest.mark.parametrize("dark", [False, True])
def test_each_threshold_is_its_formula(dark):
    def marked(**params):
        mask = result(Threshold(dark=dark, **params), image=Image(GREY, (0.5, 0.5)))
        assert mask.scale == (0.5, 0.5)
        return mask.pixels

    def spread(level):
        return sum(part.var() * part.size for part in (GREY[level >= GREY], GREY[level < GREY]))

    assert (marked(level=90) == (GREY > 90) ^ dark).all()
    assert (marked(method="otsu") == (min(range(255), key=spread) < GREY) ^ dark).all()
    above = GREY - ndimage.uniform_filter(GREY.astype(float), 7, mode="nearest").round()
    assert (marked(method="adaptive", radius=3, offset=20) == (above * (-1) ** dark > 20)).all()


@pytest.mark.parametrize("noise", [0, 3])
def test_otsu_finds_nothing_in_a_blank_picture(noise, caplog):
    blank = np.random.default_rng(0).normal(200, noise, (40, 40)).astype(np.uint8)
    assert not result(Threshold(method="otsu"), image=Image(blank)).pixels.any()
    assert "almost blank" in caplog.text


@pytest.mark.parametrize(("first", "last"), [(40, 80), (170, 10)])
def test_a_range_of_hues_may_wrap_round(first, last):
    hue, saturation, value = np.moveaxis(cv2.cvtColor(COLOURS, cv2.COLOR_BGR2HSV), 2, 0)
    inside = (hue.astype(int) - first) % 180 <= (last - first) % 180
    mask = result(ColourRange(low=(first, 80, 0), high=(last, 255, 200)), image=Image(COLOURS))
    assert (mask.pixels == inside & (saturation >= 80) & (value <= 200)).all()


def test_logic_follows_its_truth_tables_across_scales():
    masks = [Mask([[0, 0, 1, 1]] * 2), Mask([[0, 1, 0, 1]], (1, 0.5))]
    tables = {"and": "0001", "or": "0111", "xor": "0110", "not": "1000", "subtract": "0010"}
    for operation, table in tables.items():
        combined = result(Logic(operation=operation), masks=masks)
        assert combined.uint8.tolist() == [list(map(int, table))] * 2


@pytest.mark.parametrize("outside", [False, True])
def test_masks_and_detections_ignore_the_same_places(outside):
    regions = {"box": [0.5, 0, 1, 0.25], "dart": [[3, 5.2], [90.3, 70], [40, 50.1], [10.6, 95]]}
    params = {"regions": regions, "outside": outside}
    kept = result(Ignore(**params), (120, 80), mask=Mask(np.ones((40, 60)), (0.5, 0.5))).pixels
    assert (kept[:10, 30:] == outside).all()
    assert (kept[10, 30:] != outside).all()
    y, x = 2 * np.indices(kept.shape).reshape(2, -1)
    cells = Detections(np.column_stack([x, y, x + 2, y + 2]))
    assert result(detect.Ignore(**params), (120, 80), detections=cells) == cells[kept.ravel()]


def test_a_region_off_the_picture_gets_a_warning(caplog):
    result(Ignore(regions={"far": [200, 0, 300, 50]}), (60, 40), mask=Mask(GREY))
    assert "'far' lies off the picture" in caplog.text


@pytest.mark.parametrize(
    ("node", "params", "cause"),
    [
        (Threshold, {"method": "otsu", "level": 3}, "only with `method: fixed`"),
        (Threshold, {"radius": 3}, "only with `method: adaptive`"),
        (ColourRange, {"low": (200, 0, 0)}, "halve a value in degrees"),
        (
            ColourRange,
            {"space": "bgr", "low": (9, 0, 0), "high": (3, 9, 9)},
            "only a range of hues",
        ),
        (Ignore, {"outside": True}, "needs `regions`"),
        (Ignore, {"regions": {"a": [0, 0, 0, 1]}}, "needs an area"),
        (Ignore, {"regions": {"a": [0.2, 10, 0.7, 90]}}, "mixes shares with pixels"),
        (detect.Contours, {"pixel_size": 1, "picture_width": 9}, "not both"),
    ],
)
def test_a_setting_without_effect_is_refused(node, params, cause):
    with pytest.raises(ValueError, match=cause):
        node(**params)


def test_no_detections_stay_none_and_skipped_ones_skipped():
    node = detect.Ignore(regions={"box": [0, 0, 9, 9]})
    for given in (Detections.empty(), Detections.skipped()):
        kept = result(node, detections=given)
        assert (len(kept), kept.looked) == (0, given.looked)


def test_regions_are_places_in_the_input_also_behind_a_crop(caplog):
    graph = Graph(inputs={"image": Image})
    graph.add("part", "image.crop", image="image", box=[20, 10, 60, 40])
    graph.add("mask", "segment.threshold", image="part")
    regions = {"left": [0, 0, 0.5, 1], "beyond": [0, 0, 5, 5]}
    graph.add("kept", "segment.ignore", mask="mask", regions=regions)
    graph.output(found=graph.add("parts", "detect.contours", mask="kept"))
    [first] = load(graph).run([np.full_like(COLOURS, 255)])
    assert first["found"].boxes.tolist() == [[30, 10, 60, 40]]
    assert not caplog.text

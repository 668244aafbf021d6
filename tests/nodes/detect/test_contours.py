"""The measures of objects whose sizes are known."""

import csv
import math
from pathlib import Path

import cv2
import numpy as np
import pytest

from benchmarks.manual.parts import PARTS, WIDTHS, Part, save_photos
from visiongraph import Graph, Image, Mask, load, run_node
from visiongraph_nodes.detect import Contours

from ...support import ROOT


def measured(pixels, scale=(1, 1), **params):
    return run_node(Contours(**params), [{"mask": Mask(pixels, scale)}])[0]


def truth(part):
    if part.hole is None:
        return part.length * part.breadth, 2 * (part.length + part.breadth)
    return math.pi / 4 * (part.length**2 - part.hole**2), math.pi * part.length


@pytest.mark.parametrize("scale", [(1, 1), (0.5, 0.5), (1, 0.75)])
def test_bars_and_discs_measure_as_they_were_drawn(scale):
    rng = np.random.default_rng(0)
    y, x = np.indices((220, 220)) + 0.5
    for number in range(60):
        centre, length = rng.uniform(100, 120, 2), rng.uniform(80, 150)
        part = Part(*centre, length, rng.uniform(30, 60), rng.uniform(0, 180))
        part = part if number % 4 else Part(*centre, length, length, hole=20)
        found = measured(part.covers(x / scale[0], y / scale[1]), scale)
        [area], [perimeter] = found["area"], found["perimeter"]
        assert (area, perimeter) == pytest.approx(truth(part), rel=0.03)
        sides = found["length"][0], found["breadth"][0]
        assert sides == pytest.approx((part.length, part.breadth), abs=1 / min(scale))
        assert found["centre"][0] == pytest.approx(centre, abs=0.5 / min(scale))
        if part.hole:
            assert found["holes"] == 1
            assert found["circularity"] == pytest.approx(1 - (20 / length) ** 2, abs=0.03)
        else:
            assert abs((found["angle"][0] - part.angle + 90) % 180 - 90) < 1 / min(scale)
            assert found["solidity"] == 1


def test_an_upright_box_is_exact_and_in_real_units():
    pixels = np.zeros((50, 100))
    pixels[10:40, :10] = pixels[45, 50] = 1
    for params in ({"pixel_size": 0.25}, {"picture_width": 50}):
        found = measured(pixels, (0.5, 0.5), outlines=True, **params)
        names = "area", "length", "breadth", "angle", "solidity", "cut_off"
        assert [found[name][0] for name in names] == pytest.approx([75, 15, 5, 90, 1, True])
        assert found.boxes.tolist() == [[0, 20, 20, 80]]
        assert found["mask_place"].tolist() == [[0, 20, 20, 80, 200, 100]]


def test_every_speck_of_noise_is_measured():
    pixels = np.random.default_rng(0).random((40, 40)) < 0.3
    found = measured(pixels, min_area=0)
    assert found["area"].sum() == pixels.sum()
    assert all(np.isfinite(column).all() for column in found.columns.values())
    assert not len(measured(np.zeros((4, 4))))


def test_the_manuals_graph_measures_a_folder_of_photos(cli, here):
    graph = ROOT / "examples/measure.yaml"
    assert graph.read_text() in (ROOT / "docs/tasks/measuring.md").read_text()
    save_photos(Path("photos"))
    assert cli("run", str(graph), "photos", "--out", "sizes").exit_code == 0
    rows = list(csv.DictReader(Path("sizes/objects.csv").read_text().splitlines()))
    for name in WIDTHS:
        found = sorted((r for r in rows if r["photo"] == name), key=lambda r: float(r["length"]))
        for row, part in zip(found, sorted(PARTS, key=lambda part: part.length), strict=True):
            sides = float(row["length"]), float(row["breadth"])
            assert sides == pytest.approx((part.length, part.breadth), abs=0.25)
            assert (float(row["area"]), float(row["perimeter"])) == pytest.approx(truth(part), 0.02)


def test_a_tray_seen_at_an_angle_is_measured_behind_a_warp():
    corners = np.float32([[150, 60], [560, 90], [620, 420], [40, 380]])
    to_tray = cv2.getPerspectiveTransform(
        corners, np.float32([[0, 0], [200, 0], [200, 125], [0, 125]])
    )
    pixels = np.moveaxis(np.indices((480, 640))[::-1] + 0.5, 0, 2).copy()
    part = Part(112, 60, 70, 30, 25)
    covered = part.covers(*np.moveaxis(cv2.perspectiveTransform(pixels, to_tray), 2, 0))
    graph = Graph(inputs={"image": Image})
    graph.add("flat", "image.warp", image="image", corners=corners.tolist(), size=[800, 500])
    graph.add("mask", "segment.threshold", image="flat")
    graph.output(found=graph.add("parts", "detect.contours", mask="mask", picture_width=200))
    [result] = load(graph).run([covered * np.uint8(255)])
    found = result["found"]
    measures = [found[name][0] for name in ("length", "breadth", "angle")]
    assert measures == pytest.approx([70, 30, 25], abs=0.6)
    x, y = found["centre"][0].astype(int)
    assert cv2.perspectiveTransform(pixels[y, x][None, None], to_tray)[0, 0] == pytest.approx(
        [112, 60], abs=0.6
    )

import csv
import json

import cv2
import numpy as np
import pytest

import visiongraph
from benchmarks.papers import critical_size
from visiongraph import Detections, Frame, Image, Tracks, geometry
from visiongraph.draw.overlay import Overlay
from visiongraph.labels.write import CsvRows

DIAMOND = np.array([[20.0, 0], [40, 30], [20, 60], [0, 30]])
VARIANCES = "x_variance", "y_variance", "height_variance"


def last_tracks(graph, frames):
    return list(graph.run(frames, workers=1))[-1]["tracks"]


def test_the_contour_lies_on_a_drawn_head_and_no_wider_box_moves_it(load):
    clip = critical_size.footage("synthetic")
    graph = critical_size.graph_for("synthetic", critical_size.SETUPS[-1], 30)
    tracks = last_tracks(graph, clip.frames[:10])
    heads = geometry.to_cxcywh(clip.faces[9])[:, None]
    radii = np.linalg.norm(2 * (tracks["contour"] - heads[..., :2]) / heads[..., 2:], axis=2)
    assert radii.shape == (2, 16)
    assert abs(radii - 1).mean() < 0.12
    wide, narrow = (
        last_tracks(load(f"extends: bhandarkar\nnodes: {{head: {head}}}"), clip.frames[:10])
        for head in ("{params: {width: 2, height: 2}}", "null")
    )
    assert len(wide)
    assert np.array_equal(wide["contour"], narrow["contour"])


def test_a_contour_moves_through_a_filled_gap_behind_a_scaled_box(load):
    def at(n):
        contour = np.add(DIAMOND, (2 * n, 0))
        return Detections([[2 * n, 0, 2 * n + 40, 60]], 0.9, contour=[contour])

    graph = load(
        "extends: track-detections\nnodes:\n"
        "  tall: {type: refine.scale, inputs: {tracks: manage}, params: {height: 2}}\n"
        "  filled: {type: refine.fill_gaps, inputs: {tracks: tall}}\noutputs: {tracks: filled}"
    )
    found = [Detections.empty() if 20 <= n < 30 else at(n) for n in range(40)]
    tracks = [result["tracks"] for result in graph.run(found, fps=25)]
    for n in (15, 25, 35):
        assert tracks[n]["contour"] == pytest.approx(at(n)["contour"], abs=1)


def test_the_variances_are_the_papers_sums():
    def detector(image: Image) -> Detections:
        return Detections([[40, 20, 80, 80]], 0.9)

    graph = visiongraph.load("mix", {"detector": detector, "tracker": "parts/condensation-tracker"})
    tracks = last_tracks(graph, [np.zeros((120, 160, 3), np.uint8)] * 12)
    [weights], [states] = tracks["sample_weights"], tracks["samples"][..., :3]
    expected = weights @ states**2 - (weights @ states) ** 2
    assert expected[:2].min() > 0.1
    assert [tracks.public()[name][0] for name in VARIANCES] == pytest.approx(expected, abs=0.001)


def test_both_come_back_from_a_turned_crop():
    image = Image(np.zeros((200, 300, 3), np.uint8))
    turned = image.with_pixels(np.rot90(image.pixels[20:120, 50:250])).view
    spreads = dict(zip(VARIANCES, (4, 9, 36), strict=True))
    tracks = Tracks([[0, 0, 40, 60]], [1], contour=[DIAMOND], **spreads)
    back = turned.to_input(tracks)
    assert back["contour"][0] == pytest.approx(np.c_[250 - DIAMOND[:, 1], 20 + DIAMOND[:, 0]])
    assert [back[name][0] for name in VARIANCES] == pytest.approx([9, 4, 16])


def test_the_overlay_draws_both_at_the_pictures_scale_and_skips_the_unknown():
    tracks = Tracks(
        [[0, 0, 100, 100]] * 2,
        [1, 2],
        contour=[DIAMOND + 5, DIAMOND * np.nan],
        x_variance=[100, np.nan],
        y_variance=[25, np.inf],
    )
    image = Image(np.zeros((220, 220, 3), np.uint8), (2, 2))

    def drawn(*names):
        table = Tracks(tracks.boxes, tracks.ids, **{name: tracks[name] for name in names})
        return Overlay(label="").draw(Frame(0, 0, 0.04), image, {"tracks": table}).max(axis=2)

    def extent(*names):
        return cv2.boundingRect(np.uint8(drawn(*names) > drawn().astype(int) + 100))

    assert extent("contour") == pytest.approx((10, 10, 81, 121), abs=2)
    assert extent(*VARIANCES[:2]) == pytest.approx((80, 90, 41, 21), abs=2)


def test_a_contour_is_written_from_1_and_an_unknown_one_as_nothing():
    tracks = Tracks([[0, 0, 40, 60]] * 2, [1, 2], contour=[DIAMOND, DIAMOND * np.nan])
    first, second = csv.DictReader(CsvRows(())(Frame(0, 0, 0.04), tracks).splitlines())
    assert (json.loads(first["contour"]), second["contour"]) == ((DIAMOND + 1).tolist(), "")

import math

import numpy as np
import pytest

from tests.support import first_frames
from visiongraph import Detections, Image, geometry, run_node
from visiongraph_nodes.image import WhiteBalance
from visiongraph_nodes.segment import SkinEllipse


def skin(pixels, **params):
    return run_node(SkinEllipse(**params), [{"image": Image(pixels)}])[0].pixels


def radius(b, g, r):
    """Eq. 1 and 2 after the transform of Hsu et al., written out."""
    y = round(16 + (65.481 * r + 128.553 * g + 24.966 * b) / 255)
    cb = 128 + (-37.797 * r - 74.203 * g + 112 * b) / 255
    cr = 128 + (112 * r - 93.786 * g - 18.214 * b) / 255
    if y < 125:
        dark = (125 - y) / (125 - 16)
        cb = (cb - 108 - 10 * dark) * 46.97 / (46.97 + dark * (23 - 46.97)) + 108
        cr = (cr - 154 + 10 * dark) * 38.76 / (38.76 + dark * (20 - 38.76)) + 154
    elif y > 188:
        bright = (y - 188) / (235 - 188)
        cb = (cb - 108 - 10 * bright) * 46.97 / (46.97 + bright * (14 - 46.97)) + 108
        cr = (cr - 154 + 22 * bright) * 38.76 / (38.76 + bright * (10 - 38.76)) + 154
    cos, sin = math.cos(2.53), math.sin(2.53)
    u, v = cos * (cb - 110) + sin * (cr - 152), -sin * (cb - 110) + cos * (cr - 152)
    return math.hypot(u / 25, v / 15)


def test_the_table_is_the_formula():
    colours = np.random.default_rng(0).integers(1, 256, (20_000, 3), np.uint8)
    expected = [
        radius(b, g, r) <= 1 and not (0.975 < r / b < 1.025 and 0.975 < g / b < 1.025)
        for b, g, r in colours.tolist()
    ]
    assert 500 < sum(expected) < 5000
    assert skin(colours[None])[0].tolist() == expected


def test_grey_pixels_are_no_skin_however_large_the_ellipse():
    colours = np.uint8([[[200, 200, 200], [200, 204, 196], [200, 206, 200], [0, 0, 0]]])
    assert skin(colours, major=255, minor=255)[0].tolist() == [False, False, True, False]


def test_real_skin_is_told_from_the_rest(data):
    samples = np.loadtxt(data / "train/skin/uci.tsv", np.uint8, skiprows=1)
    marked, truth = skin(samples[None, :, :3])[0], samples[:, 3] == 1
    assert marked[truth].mean() > 0.95
    assert marked[~truth].mean() < 0.1


def test_grey_footage_is_all_skin_with_one_warning_and_a_black_frame_has_none(caplog):
    assert skin(np.zeros((8, 8, 3), np.uint8)).all()
    assert not caplog.records
    ramp = np.tile(np.arange(200, dtype=np.uint8)[:, None], (50, 1, 3))
    masks = run_node(SkinEllipse(), [{"image": Image(ramp)}, {"image": Image(ramp[..., 0])}])
    assert all(mask.pixels.all() for mask in masks)
    assert ["no colour" in record.getMessage() for record in caplog.records] == [True]


def test_white_balance_undoes_coloured_light():
    wall = np.random.default_rng(0).integers(40, 180, (40, 40, 3)).astype(np.uint8)
    [white] = run_node(WhiteBalance(), [{"image": Image((wall * (1.3, 1, 0.88)).astype(np.uint8))}])
    assert white.pixels == pytest.approx(wall, abs=6)


def test_white_balance_learns_from_sure_faces_and_remembers_them():
    pixels = np.full((40, 40, 3), (60, 160, 60), np.uint8)
    pixels[:20, :20] = (140, 120, 120)
    faces = [Detections([[0, 0, 20, 20]], [score]) for score in (0.1, 0.9)] + [Detections.empty()]
    frames = [{"image": Image(pixels), "faces": found} for found in faces]
    results = run_node(WhiteBalance(face_weight=1), frames)
    assert [skin(result.pixels)[5, 5] for result in results] == [False, True, True]


def test_white_balance_finds_the_skin_under_blue_light(data):
    frames, truth = (part[150::10] for part in first_frames(data / "faces/ChokePoint", 300))

    def share_covered(images):
        masks = run_node(SkinEllipse(), ({"image": image} for image in images))
        shares = map(geometry.mask_coverage, masks, (faces.boxes for faces in truth))
        return (np.concatenate(list(shares)) > 0.1).mean()

    assert share_covered(frame["image"] for frame in frames) < 0.5
    assert share_covered(run_node(WhiteBalance(), frames)) > 0.75


def test_a_tint_or_a_caption_does_not_make_grey_footage_colour():
    pixels = np.tile(np.arange(200, dtype=np.uint8)[:, None], (200, 1, 3)) + np.uint8([0, 5, 0])
    pixels[:8, :24] = (0, 0, 255)
    assert skin(pixels.copy()).all()
    pixels[:50, :50] = (0, 0, 255)
    assert not skin(pixels).all()

import numpy as np
import pytest
from scipy import ndimage

from visiongraph import Image, Mask, run_node
from visiongraph.scene import Scene, Walker
from visiongraph_nodes.image import Resize
from visiongraph_nodes.segment import Background, Morphology

WALL = np.random.default_rng(0).integers(100, 200, (40, 60, 1), np.uint8) + np.uint8([0, 10, 30])
PATCH = np.s_[10:20, 10:20]


def masks(frames, fps=10, **params):
    inputs = ({"image": Image(frame)} for frame in frames)
    return [mask.pixels for mask in run_node(Background(**params), inputs, fps=fps)]


def wall_with(patch):
    frame = WALL.copy()
    frame[PATCH] = patch
    return frame


def test_a_walker_in_the_first_frame_leaves_no_ghost_under_changing_light():
    scene = Scene(
        [Walker([(0, 40, 170), (4, 300, 170)], 70)], frames=80, size=(320, 180), light=0.3
    )
    found, truth = masks(scene, fps=25)[-1], scene.mask(79).pixels
    assert (found & truth).sum() / (found | truth).sum() > 0.85


def test_a_shadow_is_not_marked_but_a_darker_or_tinted_thing_is():
    def marked(patch, **params):
        return masks([WALL] * 20 + [wall_with(patch)], **params)[-1][PATCH].mean()

    assert marked(WALL[PATCH] * 0.7) == 0
    assert marked(WALL[PATCH] * 0.7, shadow=1) == 1
    assert marked(WALL[PATCH] * 0.3) == 1
    assert marked(WALL[PATCH] * (1, 0.7, 0.5)) == 1


@pytest.mark.parametrize("fps", [5, 30])
def test_a_still_object_is_absorbed_after_its_time_at_any_frame_rate(fps):
    found = masks([WALL] * 3 * fps + [wall_with(0)] * 3 * fps, fps, absorb_seconds=2)
    assert sum(mask.any() for mask in found) / fps == pytest.approx(2, abs=0.25)


def test_sudden_light_a_cut_and_a_new_size_mark_nothing():
    brighter, other = (WALL * 1.1).astype(np.uint8), WALL[::-1] * np.uint8([1, 0, 1])
    frames = [WALL] * 10 + [brighter] * 3 + [other] * 3 + [WALL[:7, :9, 0]] * 2
    assert not any(mask.any() for mask in masks(frames))


def test_morphology_equals_scipys():
    pixels = np.pad(np.random.default_rng(1).random((40, 50)) > 0.35, 8)
    [clean] = run_node(Morphology(close_x=1, close_y=3), [{"mask": Mask(pixels, (0.5, 0.5))}])
    assert np.array_equal(
        clean, ndimage.binary_closing(ndimage.binary_opening(pixels), np.ones((7, 3)))
    )
    assert clean.scale == (0.5, 0.5)


@pytest.mark.parametrize("size", [(128, 96), (1921, 1080), (300, 700)])
def test_resize_keeps_things_where_they_are_in_the_input(size):
    pixels = np.zeros(size[::-1], np.uint8)
    pixels[40:80, 60:120] = 255
    [small] = run_node(Resize(), [{"image": Image(pixels)}])
    rows, columns = ndimage.find_objects((small.pixels > 127).astype(int))[0]
    box = small.to_input(np.array([[columns.start, rows.start, columns.stop, rows.stop]]))
    assert min(small.size) == 288
    assert box[0] == pytest.approx([60, 40, 120, 80], abs=1 / small.scale[0])

import cv2
import numpy as np
import pytest

from visiongraph import Image, run_node
from visiongraph.media.footage import open_footage
from visiongraph_nodes.image import Cuts


def wall(seed):
    blotches = np.random.default_rng(seed).integers(30, 200, (18, 150, 3), np.uint8)
    return cv2.resize(blotches, (2000, 240), interpolation=cv2.INTER_CUBIC)


def cuts_in(frames):
    images = ({"image": Image(np.ascontiguousarray(pixels))} for pixels in frames)
    return np.flatnonzero(run_node(Cuts(), images)).tolist()


def shot(seed, count=6, step=1):
    return [wall(seed)[:, n * step :][:, :320] for n in range(count)]


def test_each_new_shot_is_found_also_through_black():
    black = [np.zeros((240, 320, 3), np.uint8)] * 2
    assert cuts_in(shot(1) + shot(2) + black + shot(3)) == [6, 14]


@pytest.mark.parametrize(("gain", "offset"), [(1.8, 0), (1, 90), (0.3, 0), (1, 255)])
def test_a_flash_or_a_dip_of_the_light_is_no_cut(gain, offset):
    frames = shot(1, 9)
    frames[5] = cv2.convertScaleAbs(frames[5], alpha=gain, beta=offset)
    assert cuts_in(frames) == []


@pytest.mark.parametrize("step", [30, 80, 130])
def test_a_sudden_fast_pan_is_no_cut(step):
    assert cuts_in(shot(1, step=0) + shot(1, 10, step)) == []


def pictures(path):
    return [sample.value.pixels for sample in open_footage(str(path)).samples(range(200))]


def test_real_cuts_are_found_and_a_shaking_camera_has_none(data):
    assert cuts_in(pictures(data / "reported/scene-cut.mp4")) == [40]
    assert cuts_in(pictures(data / "ordinary/stage/video.mp4")) == [20, 82]
    for clip in ("helmet", "tennis", "arcade"):
        assert cuts_in(pictures(data / "ordinary" / clip / "video.mp4")) == []

"""The choice of a camera's size, on a stand-in for OpenCV's capture that behaves as V4L2 does."""

import cv2
import numpy as np
import pytest

from tests.support import chain
from visiongraph import InputError

VGA, HD, FULL_HD, UHD = (640, 480), (1280, 720), (1920, 1080), (3840, 2160)
MJPEG = cv2.VideoWriter.fourcc(*"MJPG")
WIDTH, HEIGHT, FPS = cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT, cv2.CAP_PROP_FPS
RAW = {VGA: 30, HD: 10, FULL_HD: 5}


class Capture:
    """`raw` and `compressed` give the highest rate at each size."""

    def __init__(self, raw, compressed):
        self.modes, self.compressed = raw, compressed
        self.values, self.is_open = {WIDTH: 640, HEIGHT: 480, FPS: 30}, True
        self.set(FPS, 30)

    def set(self, what, value):
        if (what, value) == (cv2.CAP_PROP_FOURCC, MJPEG):
            self.modes = self.compressed or self.modes
        self.values[what] = value
        if what != WIDTH:
            wanted = np.array([self.values[WIDTH], self.values[HEIGHT]])
            size = min(self.modes, key=lambda size: abs(size - wanted).sum())
            self.values[WIDTH], self.values[HEIGHT] = size
            self.values[FPS] = min(self.values[FPS], self.modes[size])

    def get(self, what):
        return float(self.values[what])

    def isOpened(self):
        return self.is_open

    def read(self):
        return True, np.zeros((self.values[HEIGHT], self.values[WIDTH], 3), np.uint8)

    def release(self):
        self.is_open = False


@pytest.fixture
def first_size(load, monkeypatch):
    def open_camera(capture, **options):
        monkeypatch.setattr(cv2, "VideoCapture", lambda device: capture)
        with load(chain(kind="Image")).run(0, **options) as run:
            return next(run)["y"].size

    return open_camera


@pytest.mark.parametrize(
    ("raw", "compressed", "size", "fps"),
    [
        (RAW, dict.fromkeys([VGA, HD, FULL_HD, UHD], 30), FULL_HD, 30),
        (RAW, {VGA: 30, HD: 30}, HD, 30),
        (RAW | {HD: 30}, None, HD, 30),
        (RAW, None, VGA, 30),
        ({VGA: 9, HD: 9}, None, HD, 9),
        ({VGA: 0, HD: 0}, None, HD, 0),
    ],
)
def test_a_camera_opens_as_large_as_it_runs_smoothly(first_size, raw, compressed, size, fps):
    capture = Capture(raw, compressed)
    assert (first_size(capture), capture.get(FPS)) == (size, fps)


def test_a_size_that_is_asked_for_is_given_or_refused(first_size):
    assert first_size(Capture(RAW, None), size=HD) == HD
    capture = Capture(RAW, None)
    with pytest.raises(InputError, match=r"no size 3840x2160\. Its nearest is 1920x1080"):
        first_size(capture, size=UHD)
    assert not capture.is_open

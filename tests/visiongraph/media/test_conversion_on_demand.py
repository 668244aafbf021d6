"""A video's frame becomes BGR when that is first read, and small grey pictures do without."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from visiongraph import Frame, Image
from visiongraph.media.conversion import Converter
from visiongraph.media.video_in import VideoFile
from visiongraph.runtime.waiting import Waiting

from ...support import write_video

COLOURS = np.random.default_rng(0).integers(30, 226, (4, 6, 3), np.uint8)


def decoded(layout="yuv420p", matrix=1, full=False, size=(192, 128)):
    frame = av.VideoFrame.from_ndarray(cv2.resize(COLOURS, size), "bgr24")
    frame = frame.reformat(format=layout, dst_colorspace=matrix, dst_color_range=1 + full)
    frame.colorspace = matrix
    return frame


def image_of(frame, aspect=None):
    convert = Converter("v", frame, Fraction(1), aspect, 1)
    convert(frame)
    return convert(frame)


@pytest.fixture
def conversions(monkeypatch):
    calls, bgr = [], Converter.bgr
    monkeypatch.setattr(Converter, "bgr", lambda *given: calls.append(1) or bgr(*given))
    return calls


@pytest.mark.parametrize("layout", ["yuv420p", "yuv422p", "yuv444p", "yuv420p10le", "gray"])
@pytest.mark.parametrize("matrix", [1, 5])
@pytest.mark.parametrize("full", [False, True])
def test_small_grey_is_that_of_the_pixels_but_for_rounding(layout, matrix, full):
    for stored, aspect in (((192, 128), None), ((191, 127), 1.5)):
        image = image_of(decoded(layout, matrix, full, stored), aspect)
        for size in ((20, 15), (48, 32), (96, 64), (150, 20), (200, 200)):
            small, array = image.small_grey(size), Image(image.pixels, image.scale)
            grey = cv2.cvtColor(image.pixels, cv2.COLOR_BGR2GRAY)
            expected = cv2.resize(grey, size, interpolation=cv2.INTER_AREA).astype(int)
            assert abs(small.pixels - array.small_grey(size).pixels.astype(int)).max() <= 4
            assert abs(small.pixels - expected).mean() < 2
            assert np.allclose(small.to_input(np.array([0, 0, *size])), [0, 0, *stored])


def test_only_reading_the_pixels_converts_and_only_once(conversions):
    frame = decoded()
    image, early = image_of(frame), image_of(frame)
    assert early.pixels.shape == (128, 192, 3)
    conversions.clear()
    small = image.small_grey((30, 20))
    assert (image.size, image.space, image.to("bgr")) == ((192, 128), "bgr", image)
    assert small is image.small_grey((30, 20))
    assert not conversions
    with ThreadPoolExecutor(4) as threads:
        assert len(set(threads.map(lambda _: id(image.pixels), range(8)))) == len(conversions) == 1
    assert np.array_equal(image.pixels, frame.to_ndarray(format="bgr24"))
    assert not image.pixels.flags.writeable
    for other in (early, pickle.loads(pickle.dumps(image_of(frame))), copy.copy(image_of(frame))):
        assert np.array_equal(other.small_grey((30, 20)).pixels, small.pixels)
        assert np.array_equal(other.pixels, image.pixels)
    with pytest.raises(AttributeError, match="pixel"):
        _ = image.pixel
    with pytest.raises(ValueError, match="1 or more"):
        image.small_grey((0, 5))


def test_a_turned_video_gives_an_upright_grey(tmp_path):
    write_video(tmp_path / "v.mp4", [50, 100], rotation=90)
    image = next(VideoFile(tmp_path / "v.mp4").samples(range(1, 2))).value
    small = image.small_grey((24, 32))
    assert image.size == image.pixels.shape[1::-1] == (48, 64)
    assert (
        abs(small.pixels - Image(image.pixels).small_grey((24, 32)).pixels.astype(int)).max() <= 3
    )


def test_a_picture_waits_unconverted(conversions):
    image = image_of(decoded())
    conversions.clear()
    ticket = Waiting().hold(Frame(0, 0.0, 0.04, image.size), image, 1)
    assert not conversions
    assert np.array_equal(ticket.take().pixels, image.pixels)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import write_video
from visiongraph import Image
from visiongraph.media.bars import bars_in
from visiongraph.media.clock import Clock
from visiongraph.media.footage import open_footage

PICTURE = np.random.default_rng(0).integers(40, 256, (120, 160, 3), np.uint8)


def barred(across, down, level=0, picture=PICTURE):
    return np.pad(picture, [(down, down), (across, across), (0, 0)], constant_values=level)


@pytest.mark.parametrize("bars", [(0, 0), (0, 40), (70, 0), (30, 20)])
@pytest.mark.parametrize("level", [0, 16])
def test_bars_are_measured(bars, level):
    assert bars_in([Image(barred(*bars, level))]) == bars


def test_a_subtitle_does_not_hide_its_bar():
    pixels = barred(0, 40)
    pixels[175:185, 60:100] = 255
    assert bars_in([Image(pixels)]) == (0, 40)


def test_a_dark_sky_a_night_scene_and_a_black_frame_have_no_bars():
    sky = PICTURE.copy()
    sky[:40] = 0
    y, x = np.mgrid[:480, :640]
    lamp = np.tile(PICTURE, (4, 4, 1)) * (np.hypot(x - 320, y - 240) < 160)[..., None]
    assert [bars_in([Image(p)]) for p in (sky, lamp, 0 * PICTURE)] == [(0, 0)] * 3


def test_a_frame_that_fills_the_bars_later_shows_that_they_are_none():
    assert bars_in([Image(barred(0, 40)), Image(barred(0, 40, 99))]) == (0, 0)


def times(stamps, restarts=True):
    return [time for time, _ in Clock(0.1, restarts).timed((stamp, None) for stamp in stamps)]


@given(
    st.integers(1, 24),
    st.integers(1, 4),
    st.sampled_from([-500, -8, -1, 1, 8, 500]),
    st.booleans(),
)
def test_a_few_stray_stamps_leave_the_times_as_they_were(at, count, error, restarts):
    even = np.arange(30) / 10
    stamps = 1000 + even
    stamps[at : at + count] += error
    np.testing.assert_allclose(times(stamps, restarts), even, atol=1e-6)


def test_a_real_pause_is_kept():
    np.testing.assert_allclose(times([0, 0.1, 3, 3.1, 3.2]), [0, 0.1, 3, 3.1, 3.2])


def test_a_file_with_a_pause_has_no_stray_stamp(here, caplog):
    path = write_video(here / "a.mp4", [9] * 4, milliseconds=[0, 100, 5000, 5100])
    assert [s.time for s in open_footage(str(path)).samples(range(9))] == [0, 0.1, 5, 5.1]
    assert "wrong timestamp" not in caplog.text

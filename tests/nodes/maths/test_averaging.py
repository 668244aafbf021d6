import numpy as np
import pytest

from visiongraph_nodes.maths.averaging import moving_average


def test_each_row_moves_towards_its_sample_at_its_rate():
    averages = np.array([[4, 8], [4, 8], [np.nan, np.nan]], np.float32)
    moved = moving_average(averages, np.full((3, 2), 12, np.float32), np.array([0, 0.25, 1]))
    assert moved.tolist() == [[4, 8], [6, 9], [12, 12]]
    assert moved.dtype == np.float32


def test_a_rate_of_one_over_n_gives_the_mean():
    samples = np.random.default_rng(0).random((7, 1, 3))
    average = np.full((1, 3), np.nan)
    for n, sample in enumerate(samples, 1):
        average = moving_average(average, sample, np.array([1 / n]))
    assert average == pytest.approx(samples.mean(axis=0))

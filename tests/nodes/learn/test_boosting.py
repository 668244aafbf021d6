from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from visiongraph_nodes.learn.boosting.crops import Window
from visiongraph_nodes.learn.boosting.loop import Booster, sample_weights
from visiongraph_nodes.learn.boosting.mining import Miner
from visiongraph_nodes.learn.boosting.people import Person, Pictures
from visiongraph_nodes.learn.validation import curve, logistic_fit

UNIT = 1000


def boost(values, labels, rounds, **settings):
    booster = Booster(8, UNIT, **{"shrinkage": 1.0} | settings)
    zeros = np.zeros(labels.shape)
    return booster.boost(values, labels, zeros, zeros[0], rounds, 0, np.random.default_rng(0))


def noisy(count, *shifts):
    """Features of eight bins, of which the first few lean with these labels."""
    values = np.random.default_rng(1).normal(3.5, 2, (60, count))
    values[: len(shifts)] += shifts
    return values.round().clip(0, 7).astype(np.uint8)


def test_a_round_takes_the_least_z_and_the_table_of_eq_5():
    labels = np.repeat([1, -1], [300, 700])
    values = noisy(1000, 0.2 * labels, 0.6 * labels)
    shares = [
        [np.bincount(row[labels == y], minlength=8) / (labels == y).sum() for y in (1, -1)]
        for row in values
    ]
    best = np.argmin([np.sqrt(positive * negative).sum() for positive, negative in shares])
    [chosen], [[table]] = boost(values, labels[None], 1, smoothing=0.08)
    assert chosen == best == 1
    assert table / UNIT == pytest.approx(
        0.5 * np.log((shares[1][0] + 0.01) / (shares[1][1] + 0.01)), abs=1e-3
    )


@pytest.mark.parametrize("stumps", [False, True])
def test_rounds_on_a_sample_find_the_telling_features(stumps):
    labels = np.tile([1, -1], 5000)
    values = noisy(len(labels), *[labels] * 4)
    chosen, tables = boost(values, labels[None], 4, stumps=stumps)
    scores = sum(table[0, values[n]] for n, table in zip(chosen, tables, strict=True))
    assert set(chosen) == {0, 1, 2, 3}
    assert (np.sign(scores) == labels).mean() > 0.77
    assert all(len(set(table[0])) == 2 for table in tables) == stumps


def test_vector_boosting_shares_a_feature_that_tells_each_view_in_its_own_way():
    kind = np.arange(3000) % 3
    labels = np.array([np.array([1, 0, -1])[kind], np.array([0, 1, -1])[kind]])
    values = noisy(3000, 2.5 * (kind == 0), np.array([2, -2, 0])[kind])
    [chosen], [tables] = boost(values, labels, 1)
    assert chosen == 1
    assert tables[0, 7] > 0 > tables[1, 7]
    assert tables[0, 0] < 0 < tables[1, 0]


def test_weights_are_exponential_until_the_hopeless_samples():
    scores, classes = np.array([-50.0, 0, 1, 2, -1, -2, 60]), np.repeat([1, 0], [4, 3])
    weights = sample_weights(scores, np.log([1, 1, 1, 1, 1, 5, 1]), classes, 0.25)
    for found, expected in (
        (weights[:4], np.exp([0, 0, -1, -2])),
        (weights[4:], np.exp([-1, -2, 0]) * (1, 5, 1)),
    ):
        assert found == pytest.approx(expected / expected.sum())


def test_drawn_negatives_stand_for_all_the_windows_of_their_score():
    """Every picture has 2,000 easy windows and 20 that are e^4 times as heavy."""
    plain = np.zeros((64, 64), np.uint8)
    pictures = Pictures([Person(plain, 10, 54, (True,) * 3)], [plain])
    calls = []

    def scan(pixels):
        calls.append(None)
        if pixels.shape[1] > 200:  # The pieces of people, which count for more.
            calls.pop()
            return np.empty((0, 4), int)
        return np.column_stack([np.zeros((2020, 3), int), np.repeat([0, 4 * UNIT], [2000, 20])])

    with ThreadPoolExecutor(1) as threads:
        miner = Miner(pictures, Window((40, 40), 40, 0, 0), 1, UNIT, threads)
        [found] = miner.false_alarms(scan, 150, 4000, np.random.default_rng(0))
    easy = found.log_counts > found.log_counts.min() + 1
    assert len(found.crops) == 4000
    assert np.exp(found.log_counts[easy]).sum() == pytest.approx(2000 * len(calls), rel=0.1)
    assert np.exp(found.log_counts[~easy]).sum() == pytest.approx(20 * len(calls), rel=0.1)


def test_the_calibration_recovers_known_odds():
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.normal(size=(20_000, 2)), np.ones(20_000)])
    true = rng.random(20_000) < 1 / (1 + np.exp(-rows @ (2, -1, 0.5)))
    assert logistic_fit(rows[true], rows[~true]) == pytest.approx([2, -1, 0.5], abs=0.08)
    # Half of the false rows, each counted twice, give the same odds.
    halved = logistic_fit(rows[true], rows[~true][::2], false_weight=2)
    assert halved == pytest.approx([2, -1, 0.5], abs=0.08)


def test_a_curve_allows_no_more_false_alarms_than_it_says():
    # On ten pictures, its rates allow 0, 0, 1, 3, 10 and 30.
    assert curve(np.array([9, 7, 5, 1]), np.array([8, 6, 5, 5, 2]), 5, 10) == [
        20,
        20,
        40,
        40,
        80,
        80,
    ]

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visiongraph import Image, InputError, Mask, SoftMask, run_node
from visiongraph_nodes.segment import Difference, Markov


def relaxed(mask, **params):
    return run_node(Markov(**params), [{"mask": mask}])[0].pixels


def energy(labels, odds, coupling):
    places = itertools.combinations(np.ndindex(labels.shape), 2)
    apart = sum(labels[a] != labels[b] for a, b in places if abs(np.subtract(a, b)).max() == 1)
    return coupling * apart - odds[labels].sum()


@given(st.integers(0, 10**6), st.floats(0.1, 3))
def test_relaxation_ends_where_no_single_pixel_lowers_the_energy(seed, coupling):
    odds = np.random.default_rng(seed).normal(0, 3, (3, 4)).astype(np.float32)
    labels = relaxed(SoftMask(odds), coupling=coupling, sweeps=100)
    lowest = energy(labels, odds, coupling)
    assert lowest <= energy(odds > 0, odds, coupling) + 1e-4
    for flip in np.eye(12, dtype=bool).reshape(12, 3, 4):
        assert energy(labels ^ flip, odds, coupling) >= lowest - 1e-4


def test_a_plain_mask_loses_its_specks_and_holes():
    square = np.pad(np.ones((8, 8), bool), 4)
    spoiled = square.copy()
    spoiled[1, 1], spoiled[7, 7] = True, False
    assert (relaxed(Mask(spoiled)) == square).all()


def odds_of(now, then, **params):
    frame = {"image": Image(now, space="ycrcb"), "reference": Image(then, space="ycrcb")}
    return run_node(Difference(**params), [frame])[0].pixels


def test_the_odds_are_the_formula_and_a_shadow_is_no_change():
    then = np.full((40, 40, 3), (100, 140, 120), np.uint8)
    now = then.copy()
    now[5, 5], now[6, 6], now[7, 7] = (110, 143, 116), (75, 137, 122), (255, 0, 0)
    odds = odds_of(now, then, noise=5, threshold=3)
    assert odds[5, 5] == pytest.approx(((10**2 + 4 * (3**2 + 4**2)) / 25 - 9) / 2)
    assert (odds[0, 0], odds[6, 6], odds[7, 7]) == pytest.approx((-4.5, -4.5, 4.5))
    assert odds_of(now, then, shadow=1)[6, 6] > 0


def test_the_noise_is_measured():
    then = np.full((200, 200, 3), 128, np.uint8)
    now = then.copy()
    now[..., 0] = np.random.default_rng(0).normal(128, 25, (200, 200)).round().clip(0, 255)
    assert (odds_of(now, then, threshold=2, shadow=1) > 0).mean() == pytest.approx(0.046, abs=0.03)
    with pytest.raises(InputError, match="resize one"):
        odds_of(now, then[1:])

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import jensenshannon

from tests.support import box_arrays
from visiongraph import Detections, Image, InputError, Matches, Status, Tracks, geometry, run_node
from visiongraph_nodes.associate import Assign, Proximity
from visiongraph_nodes.maths.pictures.colour_histograms import (
    MAX_DIVERGENCE,
    colour_histograms,
    jeffrey,
)
from visiongraph_nodes.maths.resampling import normalised, resample
from visiongraph_nodes.track import ColourModel, Follow, ParticlePropose, ParticleWeigh
from visiongraph_nodes.track.particles.propose import propose

NOISE = Image(np.random.default_rng(0).integers(0, 256, (24, 24, 3), np.uint8))
SHARES = arrays(float, 6, elements=st.integers(0, 9)).filter(np.any).map(lambda a: a / a.sum())
PEOPLE = {"reach": 0.5, "mix": 0, "size_change": 0.25}


def one(node, **inputs):
    return run_node(node, [inputs])[0]


@given(box_arrays(), st.booleans())
def test_a_histogram_counts_the_pixels_of_its_region(boxes, ellipse):
    y, x = np.mgrid[:24, :24] + 0.5
    boxes = boxes - 2.1
    found = colour_histograms(NOISE, boxes, 5, ellipse=ellipse)
    for histogram, (cx, cy, w, h) in zip(found, geometry.to_cxcywh(boxes), strict=True):
        u, v = 2 * (x - cx) / max(w, 1e-9), 2 * (y - cy) / max(h, 1e-9)
        inside = np.hypot(u, v) <= 1 if ellipse else np.maximum(abs(u), abs(v)) <= 1
        counts = np.histogramdd(NOISE.pixels[inside], 5, [(0, 256)] * 3)[0].ravel()
        assert histogram == pytest.approx(counts / max(counts.sum(), 1))


@given(SHARES, SHARES)
def test_the_jeffrey_divergence_is_twice_the_jensen_shannon_divergence(p, q):
    assert jeffrey(p, q) == pytest.approx(2 * np.nan_to_num(jensenshannon(p, q)) ** 2, abs=1e-9)
    assert jeffrey(p, 0 * q) == MAX_DIVERGENCE


@given(SHARES, st.integers(0, 99))
def test_resampling_copies_each_particle_in_proportion(weights, seed):
    copies = np.bincount(resample(weights, np.random.default_rng(seed)), minlength=6)
    assert (abs(copies - 6 * weights) < 1).all()


def test_weights_survive_logarithms_that_would_underflow():
    assert normalised(np.array([-9000, -9000 + np.log(3)])) == pytest.approx([0.25, 0.75])


@pytest.mark.parametrize("share", [0, 0.25, 0.9])
@pytest.mark.parametrize("evidence", [False, True])
def test_weighted_particles_have_the_exact_posterior_whatever_the_share(share, evidence):
    parents, detection, rng = np.zeros((200_000, 4)), np.full(4, 2.0), np.random.default_rng(0)
    particles, logs = propose(parents, np.full(4, 2), detection, np.ones(4), share, evidence, rng)
    weights = normalised(logs)
    mean = weights @ particles
    # The motion model alone, or its product with a normal distribution around the detection.
    assert mean == pytest.approx([1.6 if evidence else 0] * 4, abs=0.06)
    assert weights @ (particles - mean) ** 2 == pytest.approx(
        [0.8 if evidence else 4] * 4, rel=0.06
    )
    assert particles.mean() == pytest.approx(2 * share, abs=0.02)


@pytest.mark.parametrize(("params", "deviation"), [({"unit": "pixel", "motion": 12}, 12), ({}, 6)])
@pytest.mark.parametrize("fps", [25, 100])
def test_the_random_walk_has_its_deviation_at_any_frame_rate(params, deviation, fps):
    frames = [{"tracks": Tracks([[0, 0, 40, 40]], [1])}]
    [tracks] = run_node(ParticlePropose(count=5000, **params), frames, fps=fps)
    assert tracks["particles"][0, :, 0].std() == pytest.approx(deviation * (25 / fps) ** 0.5, 0.05)


def test_detections_without_matches_are_refused():
    with pytest.raises(InputError, match="wire both"):
        one(ParticlePropose(), tracks=Tracks.empty(), detections=Detections.empty())


def disc_at(x, colour=(40, 60, 220)):
    pixels = np.full((80, 200, 3), (90, 140, 60), np.uint8)
    cv2.circle(pixels, (x, 40), 15, (200, 200, 30), -1)
    return Image(cv2.circle(pixels, (x, 40), 10, colour, -1))


def with_model(box, image, **columns):
    tracks = Tracks([box], [1], **columns)
    return one(ColourModel(), tracks=tracks, detections=Detections.empty(), image=image)


def test_the_estimate_is_the_mean_under_the_likelihood_of_eq_7():
    states = np.array([[30, 40, 30, 30], [34, 40, 30, 30], [30, 47, 24, 30.0]])
    logs, image = np.array([-1.0, 0, 0.5]), disc_at(30)
    tracks = with_model([15, 25, 45, 55], image, particles=[states], log_weights=[logs])
    histograms = colour_histograms(image, geometry.from_cxcywh(states), 10, ellipse=True)
    distances = np.array([2 * jensenshannon(h, tracks["colour_model"][0]) ** 2 for h in histograms])
    weights = np.exp(logs - distances**2 / (2 * 0.2**2))
    weighed = one(ParticleWeigh(sigma=0.2), tracks=tracks, image=image)
    assert geometry.to_cxcywh(weighed.boxes)[0] == pytest.approx(weights @ states / weights.sum())


def test_colour_alone_carries_a_track_and_its_loss_shows_in_the_divergence():
    tracks, rng = with_model([15, 25, 45, 55], disc_at(30)), np.random.default_rng(0)
    weigh = ParticleWeigh()
    for x in range(33, 150, 3):
        [tracks] = run_node(ParticlePropose(), [{"tracks": tracks}], seed=x)
        tracks = weigh.process(tracks, disc_at(x), rng)
        assert geometry.centres(tracks.boxes)[0] == pytest.approx([x, 40], abs=4)
    assert tracks["divergence"][0] < 0.1
    tracks = weigh.process(tracks, disc_at(900), rng)
    assert tracks["divergence"][0] > 1
    assert tracks.confidence[0] < 0.3


def test_a_lost_track_waits_and_then_starts_afresh_on_its_detection():
    lost = with_model([15, 25, 45, 55], disc_at(30), status=Status.LOST)
    waiting = one(ParticleWeigh(), tracks=one(ParticlePropose(), tracks=lost), image=disc_at(120))
    assert np.array_equal(waiting.boxes, lost.boxes)
    found = Detections([[105, 25, 135, 55]])
    back = one(ParticlePropose(), tracks=waiting, detections=found, matches=Matches([0], [0]))
    assert one(ParticleWeigh(), tracks=back, image=disc_at(120)).boxes == pytest.approx(
        found.boxes, abs=3
    )


def test_the_model_changes_by_eq_10_and_only_on_a_detection():
    box, later = [15, 25, 45, 55], disc_at(120, (0, 0, 0))
    tracks, found = with_model(box, disc_at(30)), Detections([[105, 25, 135, 55]])
    old, new = tracks["colour_model"], with_model(found.boxes[0], later)["colour_model"]
    for row, expected in ((-1, old), (0, 0.35 * new + 0.65 * old)):
        taking = tracks.with_columns(detection=row)
        updated = one(ColourModel(), tracks=taking, detections=found, image=later)
        assert updated["colour_model"] == pytest.approx(expected)


@given(box_arrays(extent=12), box_arrays(extent=12), st.sampled_from([{}, PEOPLE]))
def test_the_gate_is_eq_8(ours, theirs, params):
    node = Proximity(**params)
    costs = one(node, tracks=Tracks(ours, range(len(ours))), detections=Detections(theirs)).matrix
    delta, eta, gamma = node.reach, node.mix, node.size_change
    for i, (x, y, w, h) in enumerate(geometry.to_cxcywh(ours)):
        for j, (xd, yd, wd, hd) in enumerate(geometry.to_cxcywh(theirs)):
            assert (costs[i, j] < 1) == (
                abs(xd - x) < delta * (w + eta * h)
                and abs(yd - y) < delta * (eta * w + h)
                and (1 - gamma) * w < wd < (1 + gamma) * w
                and (1 - gamma) * h < hd < (1 + gamma) * h
            )


def test_a_track_follows_its_nearest_detection_or_stays():
    tracks = Tracks([[0, 0, 40, 40], [200, 0, 240, 40]], [1, 2])
    found = Detections([[9, 0, 49, 40], [0, 4, 40, 44]], [0.9, 0.6])
    matches = one(Assign(method="greedy"), costs=one(Proximity(), tracks=tracks, detections=found))
    moved = one(Follow(), tracks=tracks, detections=found, matches=matches)
    assert moved.boxes.tolist() == [[0, 4, 40, 44], [200, 0, 240, 40]]
    assert (moved.seen.tolist(), moved.confidence.tolist()) == ([True, False], [0.6, 1])

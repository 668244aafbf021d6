"""A simulated detector, whose noise, misses, scores and false boxes are drawn for each sample."""

from typing import NamedTuple

import numpy as np

from visiongraph import Detections, geometry
from visiongraph.toolkit import Array

from .worlds import World, spread, wander

IDENTITY = "identity"
"""The column that says which object a detection is of. A false box has a negative number."""

_HAZE, _FLICKER = -100_000, -100_001


class Sample(NamedTuple):
    truth: Array
    """The world's boxes, with NaN where an object is outside the picture."""
    detections: list[Detections]


def _occlusions(boxes: Array) -> tuple[Array, Array]:
    """Return the share of each box that nearer ones cover, and the box that covers most of it."""
    one, other = boxes[:, :, None], boxes[:, None]
    sides = np.minimum(one[..., 2:], other[..., 2:]) - np.maximum(one[..., :2], other[..., :2])
    areas = (boxes[..., 2:] - boxes[..., :2]).prod(axis=-1)
    shares = np.nan_to_num(sides.clip(0).prod(axis=-1) / areas[..., None])
    shares *= other[..., 3] > one[..., 3]
    front = np.take_along_axis(boxes, shares.argmax(axis=2)[..., None], axis=1)
    return 1 - (1 - shares).prod(axis=2), front


def _in_picture(rng: np.random.Generator, world: World) -> tuple[Array, Array]:
    """Return the true boxes as labels would have them, and the share of each that is in view."""
    boxes, corner = world.boxes, np.tile(world.size, 2)
    clipped = boxes.clip(0, corner)
    inside = ((clipped[..., 2:] - clipped[..., :2]) / (boxes[..., 2:] - boxes[..., :2])).prod(-1)
    is_there = inside > rng.uniform(0.15, 0.5)
    return np.where(is_there[..., None], clipped if rng.random() < 0.5 else boxes, np.nan), inside


def _errors(rng: np.random.Generator, shape: tuple[int, ...], fps: float, is_plain: bool) -> Array:
    """Return each side's error in box sizes: white noise, drift and a lasting bias."""
    white, drift, bias = (1, 0, 0) if is_plain else np.sqrt(rng.dirichlet([2, 2, 1.5]))
    errors = white * (rng.standard_normal(shape) if is_plain else 0.8 * rng.standard_t(4, shape))
    errors += drift * wander(rng, shape, rng.uniform(0.1, 0.4) * fps)
    errors += bias * wander(rng, shape, rng.uniform(1, 4) * fps)
    return np.asarray(errors)


def detected(rng: np.random.Generator, world: World, level: float) -> Sample:
    """`level` is the detector's error across, in box widths."""
    truth, inside = _in_picture(rng, world)
    shape, fps = truth.shape[:2], world.fps
    occlusion, front = _occlusions(truth)
    is_plain = level < 0.04 and rng.random() < 0.5
    # Posts, trees and bad light hide an object too.
    dimness = rng.normal(0, 0.6, shape[1]) + wander(rng, shape, rng.uniform(0.3, 1.5) * fps)
    dimness = (dimness - (3 if is_plain else rng.uniform(0.2, 2.5))).clip(0)
    hardness = occlusion + 0.5 * dimness + (not is_plain) * 0.5 * (1 - inside)
    hardness += spread(rng, 0.01, 0.15) * rng.standard_normal(shape)

    sizes = np.tile(truth[..., 2:] - truth[..., :2], 2)
    errors = level * _errors(rng, truth.shape, fps, is_plain) * sizes
    if not is_plain:
        tall = (sizes[..., :1] / sizes[..., 1:2]).clip(0.45, 1)
        errors *= (1 + rng.uniform(0, 2) * hardness.clip(0, 1))[..., None]
        errors[..., 1::2] *= tall
        # A half-hidden object's box is drawn towards the one in front of it.
        pull = rng.uniform(0, 0.4) * occlusion * wander(rng, shape, 0.3 * fps).clip(0, 2)
        errors += pull[..., None] * np.nan_to_num(front - truth).clip(-sizes, sizes)
    boxes = truth + errors
    if rng.random() < 0.6:
        boxes = boxes.clip(0, np.tile(world.size, 2))

    limit = rng.uniform(0.5, 1.05)
    scores = 1 - rng.uniform(0.3, 0.9) * (hardness / limit).clip(0) ** rng.uniform(1, 4)
    scores *= rng.uniform(0.85, 1) - spread(rng, 0.003, 0.06) * abs(wander(rng, shape, 3))
    if not is_plain and rng.random() < 0.5:
        # Many detectors give nearly all that they find their top score.
        scores = 1 - (1 - scores) ** rng.uniform(1, 4)
    is_found = (hardness < limit) & (rng.random(shape) > spread(rng, 0.001, 0.06))
    if rng.random() < 0.3:
        # Objects also vanish for good, as through a door or into the distance.
        ends = rng.uniform(0, 2 * shape[0], shape[1])
        is_gone = np.arange(shape[0])[:, None] > ends
        truth, is_found = np.where(is_gone[..., None], np.nan, truth), is_found & ~is_gone
    found = np.where(is_found[..., None], boxes, np.nan), scores, np.arange(shape[1])
    false = [] if is_plain and rng.random() < 0.7 else [_false_boxes(rng, world.boxes, fps)]
    if not is_plain and rng.random() < 0.35:
        # A low threshold lets through faint boxes all around the objects, hidden ones too.
        haze = truth + 0.22 * sizes * rng.standard_normal(truth.shape)
        haze[rng.random(shape) > rng.uniform(0.2, 0.9)] = np.nan
        faint = spread(rng, 0.01, 0.25, haze[..., 0].size).reshape(shape)
        false.append((haze, faint, np.full(shape[1], _HAZE)))
    if rng.random() < 0.15:
        false.append(_flickers(rng, truth, world.size))
    return Sample(truth, _tables(rng, [found, *false], 1 if is_plain else rng.uniform(0.4, 0.75)))


def _false_boxes(rng: np.random.Generator, truth: Array, fps: float) -> tuple[Array, Array, Array]:
    """Return second boxes on objects, and clutter that stays where an object once was."""
    frames, count = truth.shape[:2]
    moments = rng.integers(frames, size=count)
    places = np.concatenate([truth, np.tile(truth[moments, range(count)], (frames, 1, 1))], axis=1)
    shape = places.shape[:2]
    sizes = np.tile(places[..., 2:] - places[..., :2], 2)
    offsets = 0.25 * wander(rng, places.shape, fps) + 0.06 * rng.standard_normal(places.shape)
    strength = wander(rng, shape, rng.uniform(0.05, 0.5) * fps) + rng.normal(0, 0.4, shape[1])
    strength -= rng.uniform(0.5, 2.6)
    scores = np.tanh(spread(rng, 0.2, 2) * strength.clip(0) + rng.uniform(0, 1.3))
    boxes = np.where(strength[..., None] > 0, places + offsets * sizes, np.nan)
    return boxes, scores, -1 - np.arange(shape[1])


def _flickers(
    rng: np.random.Generator, truth: Array, size: tuple[int, int]
) -> tuple[Array, Array, Array]:
    """Return sure boxes of the objects' sizes that show for one frame, anywhere."""
    shape = len(truth), int(rng.integers(1, 5))
    sizes = (truth[..., 2:] - truth[..., :2])[~np.isnan(truth[..., 0])]
    sizes = np.concatenate([sizes, [[40, 100]]])[rng.integers(len(sizes) + 1, size=shape[1])]
    sizes = sizes[rng.integers(1 if rng.random() < 0.5 else shape[1], size=shape)]
    sizes = sizes * np.exp(spread(rng, 0.005, 0.1) * rng.standard_normal(sizes.shape))
    corners = rng.random(sizes.shape) * (size - sizes)
    identities = _FLICKER - np.arange(np.prod(shape)).reshape(shape)
    boxes = np.concatenate([corners, corners + sizes], axis=2)
    return boxes, rng.uniform(0.8, 1, shape), identities


def _tables(
    rng: np.random.Generator, parts: list[tuple[Array, Array, Array]], max_overlap: float
) -> list[Detections]:
    boxes, scores = (np.concatenate([part[n] for part in parts], axis=1) for n in range(2))
    identities = np.concatenate([np.broadcast_to(p[2], p[1].shape) for p in parts], axis=1)
    is_valid = (geometry.sizes(boxes.reshape(-1, 4)) > 2).all(axis=1).reshape(scores.shape)
    is_valid &= scores > rng.choice([0.01, 0.01, 0.1, 0.4])
    tables = []
    for index, rows in enumerate(map(np.flatnonzero, is_valid)):
        found = Detections(
            boxes[index, rows], scores[index, rows], **{IDENTITY: identities[index, rows]}
        )
        # NMS, in which a false box never beats a true one.
        ranks = found.scores + (found[IDENTITY] >= 0)
        is_double = geometry.iou(found.boxes, found.boxes) > max_overlap
        tables.append(found[np.flatnonzero(~(is_double & (ranks > ranks[:, None])).any(axis=1))])
    return tables

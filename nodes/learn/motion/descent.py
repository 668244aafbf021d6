"""Fits the two networks by backpropagation, with Adam and a cosine learning rate schedule."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import expit, softmax

from visiongraph.toolkit import Array

from ...maths.adaptive.bank import EXPERTS
from ...maths.adaptive.network import Network
from ...models.motion import layer_shapes
from ..adam import adam, scheduled
from .samples import Boxes, Pairs

Loss = Callable[[Array], tuple[float, Array]]
"""From a network's outputs to the mean loss, and its gradient by them."""
Batch = tuple[Array, Array, Loss]
"""The tracks' features, the further ones, and their loss."""

_RATE, _DECAY = 3e-3, 0.02
_FRAMES_A_STEP, _BOXES_A_STEP = 24, 768
_TRUST_WEIGHT, _PASSES = 0.1, 6


def first_network(name: str, rng: np.random.Generator) -> Network:
    shapes = layer_shapes(name).values()
    gains = 1, 1, 2, 0.01
    layers = (rng.normal(0, (g / s[0]) ** 0.5, s) for g, s in zip(gains, shapes, strict=True))
    return Network(*(layer.astype(np.float32) for layer in layers))


def gradient(network: Network, batch: Batch) -> tuple[float, Array]:
    """Return the loss, and its gradient by all weights in a row."""
    tracks, further, loss = batch
    track, _, middle, last = network
    first = (tracks @ track[:-1] + further @ network.further + track[-1]).clip(0)
    second = (first @ middle[:-1] + middle[-1]).clip(0)
    value, at_outputs = loss(second @ last[:-1] + last[-1])
    at_outputs = at_outputs.astype(first.dtype)
    at_second = (at_outputs @ last[:-1].T) * (second > 0)
    at_first = (at_second @ middle[:-1].T) * (first > 0)
    parts = (
        *(tracks.T @ at_first, at_first.sum(axis=0), further.T @ at_first),
        *(first.T @ at_second, at_second.sum(axis=0)),
        *(second.T @ at_outputs, at_outputs.sum(axis=0)),
    )
    return value, np.concatenate([part.ravel() for part in parts])


def descended(network: Network, batch: Callable[[], Batch], steps: int) -> tuple[Network, float]:
    """Return the network after so many steps, and its mean loss over the last tenth of them."""
    weights = np.concatenate([layer.ravel() for layer in network])
    layers = np.split(weights, np.cumsum([layer.size for layer in network])[:-1])
    network = Network(*(new.reshape(old.shape) for new, old in zip(layers, network, strict=True)))
    means, squares, losses = np.zeros_like(weights), np.zeros_like(weights), []
    for step in range(steps):
        loss, derivatives = gradient(network, batch())
        adam(weights, means, squares, derivatives[None], _RATE * scheduled(step, steps), _DECAY)
        losses.append(loss)
    return network, float(np.mean(losses[-(steps // 10 + 1) :]))


def marginals(odds: Array, rows: Array, columns: Array) -> Array:
    """Return each pair's probability among all one-to-one matchings, which weigh as their odds do.

    They are approximated by belief propagation (Williams and Lau 2014).
    """
    from_columns = np.ones(len(odds))
    for _ in range(_PASSES):
        weights = odds * from_columns
        from_rows = odds / (1 + np.bincount(rows, weights)[rows] - weights)
        from_columns = 1 / (1 + np.bincount(columns, from_rows)[columns] - from_rows)
    weights = odds * from_columns
    return np.asarray(weights / (1 + np.bincount(rows, weights)[rows]))


def pair_batch(frames: Sequence[Pairs], rng: np.random.Generator) -> Batch:
    """The loss is the negative log-likelihood of the true matching, as the assignment sees it."""
    chosen = [frames[n] for n in rng.integers(len(frames), size=_FRAMES_A_STEP)]
    is_right = np.concatenate([frame.is_right for frame in chosen])
    rows, columns = (
        np.concatenate([side * len(chosen) + n for n, side in enumerate(places)])
        for places in zip(*((frame.rows, frame.columns) for frame in chosen), strict=True)
    )

    def loss(outputs: Array) -> tuple[float, Array]:
        chances = marginals(np.exp(outputs[:, 0].astype(float).clip(-20, 20)), rows, columns)
        count = max(is_right.sum(), 1)
        surprise = -np.log(np.where(is_right, chances, 1 - chances).clip(1e-9))
        return surprise.sum() / count, (chances - is_right)[:, None] / count

    tracks = np.concatenate([frame.tracks[frame.rows] for frame in chosen], dtype=np.float32)
    return tracks, np.concatenate([frame.features for frame in chosen], dtype=np.float32), loss


def overlaps_of(errors: Array) -> Array:
    """Return the IoU with the true box, from the errors of centre and log size in its units."""
    sizes = np.exp(errors[:, 2:].clip(-9, 9))
    sides = np.minimum(np.minimum(sizes, 1), (1 + sizes) / 2 - abs(errors[:, :2]))
    shared = sides.clip(0).prod(axis=1)
    return np.asarray(shared / (1 + sizes.prod(axis=1) - shared))


def box_batch(boxes: Boxes, rng: np.random.Generator) -> Batch:
    """The loss is a saturating L1 of the blended box, and the cross-entropy of the trust in it."""
    rows = rng.integers(len(boxes.errors), size=_BOXES_A_STEP)
    experts = boxes.errors[rows].transpose(0, 2, 1)
    exists = ~np.isnan(experts[:, 0, 0])
    experts = np.nan_to_num(experts).clip(-20, 20)
    # A shift costs about twice the IoU that the same error in size does.
    scales = np.array([2, 2, 1, 1]) * exists[:, None]

    def loss(outputs: Array) -> tuple[float, Array]:
        weights = softmax(outputs[:, :-1].reshape(-1, 4, EXPERTS), axis=2)
        errors = (weights * experts).sum(axis=2)
        distances = np.sqrt(errors**2 + 1e-5)
        total = 1 + (scales * distances).sum(axis=1)
        at_errors = scales * errors / distances / total[:, None]
        at_logits = at_errors[..., None] * weights * (experts - errors[..., None])
        is_right, logit = exists & (overlaps_of(errors) >= 0.5), outputs[:, -1]
        doubt = np.logaddexp(0, np.where(is_right, -logit, logit))
        at_trust = _TRUST_WEIGHT * (expit(logit) - is_right)
        derivatives = np.column_stack([at_logits.reshape(len(rows), -1), at_trust])
        return float(np.mean(np.log(total) + _TRUST_WEIGHT * doubt)), derivatives / len(rows)

    return boxes.tracks[rows], boxes.features[rows], loss

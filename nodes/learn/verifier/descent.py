"""Fits the verifier's weights by backpropagation: AdamW, with a cosine learning rate schedule."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from visiongraph.toolkit import Array, kernel

from ...detect.verify.layers import LayerRecord, features, part_outputs
from ...models.verifier import CONVOLUTIONS, HEIGHT, ROWS, WIDTH, layers_of, weight_count
from ...people.body import FULL_BODY, LEGS, PARTS, TORSO
from ..adam import adam, scheduled
from .samples import Samples

# A step's crops come in shards, one for a thread. Each has so many people, and so many others.
_SHARDS, _PEOPLE, _OTHERS = 2, 12, 20
_RATE, _DECAY, _DROPOUT = 2e-3, 0.05, 0.25
_OFFSET_WEIGHT = 0.15
# A negative is drawn by its last probability plus `_EASY`, as renewed every `_RENEWAL` steps.
_EASY, _RENEWAL = 0.07, 200
_CUT_SHARE = 0.25


class State(NamedTuple):
    weights: Array
    means: Array
    """Adam's moving averages of the gradients, and in `squares` of their squares."""
    squares: Array
    hardness: Array
    """The probability that each negative last got."""

    @classmethod
    def first(cls, samples: Samples, rng: np.random.Generator) -> "State":
        weights, means, squares = np.zeros((3, weight_count()), np.float32)
        for n, layer in enumerate(layers_of(weights)):
            gain = 2 if 0 < n < len(CONVOLUTIONS) else 1 if len(layer) > 64 or not n else 0.01
            layer[:-1] = rng.normal(0, np.sqrt(gain / len(layer)), layer[:-1].shape)
        return cls(weights, means, squares, np.ones(len(samples.others), np.float32))


class Batch(NamedTuple):
    crops: Array
    labels: Array
    """Crops x parts: 1 for there, 0 for not, and NaN where it is half hidden."""
    offsets: Array


def descended(
    state: State,
    samples: Samples,
    steps: range,
    total: int,
    rng: np.random.Generator,
    threads: Executor,
) -> tuple[State, float]:
    """Return the state after these steps of the total, and the last probabilities' mean error."""
    state, errors = State(*map(np.array, state)), []
    generators = rng.spawn(_SHARDS)

    def shard(others: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        return gradient(state.weights, _batch(samples, others, rng), rng)

    for step in steps:
        if (step - steps.start) % _RENEWAL == 0:
            odds = np.cumsum(state.hardness + _EASY, dtype=float)
        drawn = np.searchsorted(odds, rng.random((_SHARDS, _OTHERS)) * odds[-1])
        gradients, misses = map(np.array, zip(*threads.map(shard, drawn, generators), strict=True))
        state.hardness[drawn] = misses[:, _PEOPLE:].max(axis=2)
        errors.append(abs(misses).mean())
        rate = _RATE * scheduled(step, total)
        adam(state.weights, state.means, state.squares, gradients, rate, _DECAY)
    return state, float(np.mean(errors[-_RENEWAL:]))


def _batch(samples: Samples, others: Array, rng: np.random.Generator) -> Batch:
    people = rng.integers(len(samples.people), size=_PEOPLE)
    crops = np.concatenate([samples.people[people], samples.others[others]])
    labels, offsets = np.zeros((len(crops), len(PARTS))), np.zeros((len(crops), 3))
    labels[:_PEOPLE], offsets[:_PEOPLE] = 1, samples.offsets[people]
    crops[::2], offsets[::2, 0] = crops[::2, :, ::-1], -offsets[::2, 0]
    for n in np.flatnonzero(rng.random(len(crops)) < _CUT_SHARE):
        _occlude(crops[n], labels[n], samples.others[rng.integers(len(samples.others))], rng)
    return Batch(crops, labels, offsets)


def _occlude(crop: Array, labels: Array, cover: Array, rng: np.random.Generator) -> None:
    """Simulate truncation by the picture's replicated edge, or occlusion by something in front."""
    kind, row = rng.random(), int(rng.integers(28, 70))
    if kind < 0.15:
        column = rng.integers(WIDTH // 5, WIDTH // 2 - 2)
        side = crop[:, :: rng.choice([1, -1])]
        side[:, :column] = side[:, column, None]
    elif kind < 0.25:
        crop[: row // 4] = crop[row // 4]
    else:
        crop[row:] = crop[row - 1] if kind < 0.7 else cover[row:]
        for part, unsure in ((FULL_BODY, 0.6), (TORSO, 0.5), (LEGS, 0.8)):
            if row < unsure * HEIGHT and labels[part]:
                labels[part] = 0 if part == LEGS and row < 0.55 * HEIGHT else np.nan


def gradient(
    weights: Array, batch: Batch, rng: np.random.Generator | None = None
) -> tuple[Array, Array]:
    """Return the mean loss's gradient, and each probability less its label. `rng` adds dropout.

    The loss is the parts' cross-entropy, plus the Huber loss of the offsets of those present.
    """
    layers, gradients = layers_of(weights), np.empty_like(weights)
    maps, passages = features(layers, batch.crops)
    kept: Array = np.ones(1, np.float32)
    if rng:
        kept = (rng.random(maps.shape, np.float32) > _DROPOUT) / np.float32(1 - _DROPOUT)
    outputs, dense = part_outputs(layers, maps * kept)
    misses = np.nan_to_num(0.5 + 0.5 * np.tanh(outputs[..., 0] / 2) - batch.labels)
    residuals = (outputs[..., 1:] - batch.offsets[:, None]).clip(-1, 1)
    residuals *= (batch.labels == 1)[..., None]
    by_output = (np.dstack([misses, _OFFSET_WEIGHT * residuals]) / len(maps)).astype(np.float32)

    steps = list(zip(layers, [*passages, *dense], layers_of(gradients), strict=True))
    by_map = np.zeros_like(maps)
    for part, (top, bottom) in enumerate(ROWS):
        hidden, last = steps[len(CONVOLUTIONS) + 2 * part :][:2]
        by_hidden = _back(*last, by_output[:, part]) * (hidden[1].sums > 0)
        by_map[:, top:bottom] += _back(*hidden, by_hidden).reshape(by_map[:, top:bottom].shape)
    _back_through_convolutions(steps, by_map * kept)
    return gradients, misses


def _back(layer: Array, passage: LayerRecord, gradients: Array, by_sums: Array) -> Array:
    """Fill in the gradients of the layer's weights, and return those of its inputs."""
    _fill_gradients(passage, gradients, by_sums)
    return np.asarray(by_sums @ layer[:-1].T)


def _fill_gradients(passage: LayerRecord, gradients: Array, by_sums: Array) -> None:
    gradients[:-1] = passage.inputs.T @ by_sums
    gradients[-1] = np.ones(len(by_sums), np.float32) @ by_sums


def _back_through_convolutions(
    steps: Sequence[tuple[Array, LayerRecord, Array]], by_map: Array
) -> None:
    for n in range(len(CONVOLUTIONS) - 1, 0, -1):
        side, stride, _ = CONVOLUTIONS[n]
        channels, sums = CONVOLUTIONS[n - 1][2], steps[n][1].sums
        (count, rows, columns, _), edge = by_map.shape, side // 2
        by_patch = _back(*steps[n], by_map.reshape(sums.shape) * (sums > 0))
        shape = count, rows * stride + 2 * edge, (columns * stride + 2 * edge) * channels
        padded = np.zeros(shape, np.float32)
        _add_patches(by_patch.reshape(count, rows, columns, -1), side, stride, channels, padded)
        by_map = padded.reshape(*shape[:2], -1, channels)[:, edge:-edge, edge:-edge]
    _, first, gradients = steps[0]
    _fill_gradients(first, gradients, by_map.reshape(first.sums.shape) * np.sign(first.sums))


@kernel("const float32[:, :, :, ::1]", "int64", "int64", "int64", "float32[:, :, ::1]")
def _add_patches(patches: Array, side: int, stride: int, channels: int, padded: Array) -> None:
    """Add each patch back where it came from (col2im), the transpose of `fill_patches`."""
    run = np.uint64(side * channels)
    for n in range(len(patches)):
        for y in range(patches.shape[1]):
            for down in range(side):
                row, at = padded[n, y * stride + down], np.uint64(down) * run
                for x in range(patches.shape[2]):
                    start = np.uint64(x * stride * channels)
                    for k in range(run):
                        row[start + k] += patches[n, y, x, at + k]

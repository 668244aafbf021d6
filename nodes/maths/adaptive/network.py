"""A multilayer perceptron with two hidden layers, on a track's features and further ones."""

from typing import NamedTuple

import numpy as np

from visiongraph.toolkit import Array, helper, kernel

from . import bank as b

HIDDEN = 64, 32
BOX_OUTPUTS = 4 * b.EXPERTS + 1
"""For each of a box's four numbers the logits of the experts' weights, and then that of trust."""


class Network(NamedTuple):
    """The layers' weights, inputs by outputs. In all but `further`, the last row is the bias."""

    track: Array
    further: Array
    middle: Array
    last: Array

    def __call__(self, tracks: Array, owners: Array, further: Array) -> Array:
        """Return the outputs for each row of `further`, which belongs to the track in `owners`."""
        return np.asarray(forward(*self, tracks, owners, further))


@helper
def _add_product(sums: Array, inputs: Array, weights: Array) -> None:
    # Whole rows need no reordering of sums, so they are vectorised and always round alike.
    whole = len(inputs) - len(inputs) % 4
    for i in range(0, whole, 4):
        first, second, third, fourth = inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3]
        for j in range(len(sums)):
            near = first * weights[i, j] + second * weights[i + 1, j]
            sums[j] += near + (third * weights[i + 2, j] + fourth * weights[i + 3, j])
    for i in range(whole, len(inputs)):
        value = inputs[i]
        for j in range(len(sums)):
            sums[j] += value * weights[i, j]


@helper
def _layer(inputs: Array, weights: Array, sums: Array) -> None:
    """Apply ReLU to the inputs in place, and then the layer."""
    for i in range(len(inputs)):
        inputs[i] = max(inputs[i], np.float32(0))
    for j in range(len(sums)):
        sums[j] = weights[-1, j]
    _add_product(sums, inputs, weights)


@kernel(*["const float32[:, ::1]"] * 5, "const int64[::1]", "const float32[:, ::1]")
def forward(
    track: Array,
    further: Array,
    middle: Array,
    last: Array,
    track_inputs: Array,
    owners: Array,
    further_inputs: Array,
) -> Array:
    outputs = np.empty((len(owners), last.shape[1]), np.float32)
    shared, first = np.empty(HIDDEN[0], np.float32), np.empty(HIDDEN[0], np.float32)
    second = np.empty(HIDDEN[1], np.float32)
    for p in range(len(owners)):
        if not p or owners[p] != owners[p - 1]:
            for j in range(HIDDEN[0]):
                shared[j] = track[-1, j]
            _add_product(shared, track_inputs[owners[p]], track)
        for j in range(HIDDEN[0]):
            first[j] = shared[j]
        _add_product(first, further_inputs[p], further)
        _layer(first, middle, second)
        _layer(second, last, outputs[p])
    return outputs


@kernel("const float64[:, :, ::1]", "const float32[:, ::1]")
def blended(banks: Array, outputs: Array) -> tuple[Array, Array]:
    """Return each track's box, a softmax-weighted mean of its experts', and the trust in it."""
    boxes, trust, state = np.empty((len(banks), 4)), np.empty(len(banks)), np.empty(4)
    for n in range(len(banks)):
        for i in range(4):
            logits = outputs[n, i * b.EXPERTS : (i + 1) * b.EXPERTS]
            highest, total, state[i] = logits.max(), 0.0, 0.0
            for k in range(b.EXPERTS):
                weight = np.exp(logits[k] - highest)
                state[i] += weight * banks[n, k, i]
                total += weight
            state[i] /= total
        b.decode(state, boxes[n])
        trust[n] = 1 / (1 + np.exp(-outputs[n, -1]))
    return boxes, trust

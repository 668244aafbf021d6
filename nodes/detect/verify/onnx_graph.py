"""Runs the verifier in onnxruntime, as a graph that is built from the stored weights."""

from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag

from visiongraph.toolkit import Array

from ...models.onnx.chain import INPUT, OUTPUT, Step, chain
from ...models.onnx.session import open_session
from ...models.verifier import CONVOLUTIONS, HEIGHT, ROWS, WIDTH, layers_of, read_verifier
from .layers import contrast_normalised, fill_patches, forward
from .network import Network


def open_network(path: Path, weights: Array) -> Network:
    """Return the network of a model file, whose `weights` have been read and checked."""
    if not find_spec("onnxruntime"):
        # It has no build for the newest Python, where the training's forward pass serves.
        fill_patches.load()
        return partial(forward, weights)
    session = open_session(path, None, edit=_as_onnx)

    def network(crops: Array) -> Array:
        outputs = session.run({INPUT: contrast_normalised(crops)[:, None]})[OUTPUT]
        return outputs.reshape(len(crops), len(ROWS), -1)

    return network


def _as_onnx(path: Path) -> bytes:
    steps = _steps(layers_of(read_verifier(path).weights))
    return chain(steps, (1, HEIGHT, WIDTH))


def _steps(layers: list[Array]) -> list[Step]:
    """List the operators in their order, each with its constant inputs and its attributes."""
    steps: list[Step] = []
    for layer, (side, stride, channels) in zip(layers, CONVOLUTIONS, strict=False):
        filters = layer[:-1].reshape(side, side, -1, channels).transpose(3, 2, 0, 1)
        attributes = {"strides": [stride] * 2, "pads": [side // 2] * 4}
        steps += [("Conv", [filters, layer[-1]], attributes), ("Relu" if steps else "Abs", [], {})]
    # The parts' dense layers are joined side by side, with zeros for what a part does not read.
    hidden, last = layers[len(CONVOLUTIONS) :: 2], layers[len(CONVOLUTIONS) + 1 :: 2]
    rows = max(bottom for _, bottom in ROWS)
    padded = [
        np.pad(
            layer[:-1].reshape(bottom - top, -1, channels, layer.shape[1]),
            [(top, rows - bottom), *[(0, 0)] * 3],
        )
        for layer, (top, bottom) in zip(hidden, ROWS, strict=True)
    ]
    joined = np.concatenate(padded, axis=3).transpose(2, 0, 1, 3)
    first, second = joined.reshape(-1, joined.shape[3]), block_diag(*(one[:-1] for one in last))
    return [
        *steps,
        ("Flatten", [], {}),
        ("Gemm", [first, np.concatenate([layer[-1] for layer in hidden])], {}),
        ("Relu", [], {}),
        ("Gemm", [second, np.concatenate([layer[-1] for layer in last])], {}),
    ]

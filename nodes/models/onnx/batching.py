"""Joins the calls that several threads make to one model into batches."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np

from visiongraph.toolkit import Array

Tensors = dict[str, Array]
Model = Callable[[Tensors], Tensors]

# The memory of a run grows with its batch. This is 16 pictures of 640x640.
_MOST_NUMBERS = 16 * 3 * 640 * 640
# A card rounds differently in a batch. This is a share of an output's largest value.
_ROUNDING = 0.01


def has_batch_axis(inputs: list[Any], outputs: list[Any]) -> bool:
    """Whether all these ports begin with one and the same dynamic axis."""
    first = {port.shape[0] if port.shape else None for port in (*inputs, *outputs)}
    return len(first) == 1 and isinstance(first.pop(), str)


@dataclass(eq=False)
class _Call:
    inputs: Tensors
    outputs: Tensors | None = None

    @property
    def rows(self) -> int:
        return len(next(iter(self.inputs.values())))

    @property
    def kind(self) -> Hashable:
        return tuple((name, array.shape[1:], array.dtype) for name, array in self.inputs.items())


class Batcher:
    """Runs one batch at a time, of the calls that arrived meanwhile. No call waits for company."""

    def __init__(self) -> None:
        self._queued: list[_Call] = []
        self._queueing, self._running = Lock(), Lock()
        self._takes_batches: bool | None = None
        """It is unknown until a first batch has been compared with its calls alone."""

    def run(self, model: Model, inputs: Tensors) -> Tensors:
        """Return `model(inputs)`. All calls give the same model."""
        call = _Call(inputs)
        with self._queueing:
            self._queued.append(call)
        with self._running:
            if call.outputs is None and len(batch := self._taken_with(call)) > 1:
                self._try_together(model, batch)
            # After a failed batch, each call runs alone, and so gets its own error or none.
            return model(inputs) if call.outputs is None else call.outputs

    def _taken_with(self, first: _Call) -> list[_Call]:
        """Take a call off the queue, with those of the same shape that fit into its batch."""
        batch, row_size = [first], sum(array[:1].size for array in first.inputs.values())
        with self._queueing:
            for call in self._queued if self._takes_batches is not False else ():
                rows = call.rows + sum(other.rows for other in batch)
                fits = call.kind == first.kind and rows * row_size <= _MOST_NUMBERS
                if fits and call is not first:
                    batch.append(call)
            self._queued = [call for call in self._queued if call not in batch]
        return batch

    def _try_together(self, model: Model, batch: list[_Call]) -> None:
        # Some exports declare any batch size, and fail on two pictures or mix them up.
        is_trial, self._takes_batches = self._takes_batches is None, bool(self._takes_batches)
        with suppress(Exception):
            results = _together(model, batch)
            if is_trial:
                alone = [model(call.inputs) for call in batch]
                self._takes_batches, results = all(map(_agree, results, alone)), alone
            for call, outputs in zip(batch, results, strict=True):
                call.outputs = outputs


def _together(model: Model, batch: list[_Call]) -> list[Tensors]:
    names, ends = batch[0].inputs, np.cumsum([call.rows for call in batch])
    outputs = model({n: np.concatenate([call.inputs[n] for call in batch]) for n in names})
    if any(len(array) != ends[-1] for array in outputs.values()):
        raise ValueError("an output does not have a row for each input")
    # A view would keep the whole batch alive.
    return [
        {name: array[end - call.rows : end].copy() for name, array in outputs.items()}
        for call, end in zip(batch, ends, strict=True)
    ]


def _agree(together: Tensors, alone: Tensors) -> bool:
    return all(
        together[name].shape == array.shape
        and np.allclose(together[name], array, 0, _ROUNDING * np.abs(array).max(initial=0))
        for name, array in alone.items()
    )

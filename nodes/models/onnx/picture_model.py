"""Runs an ONNX model on any number of pictures, in the batches that it takes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from visiongraph import InputError
from visiongraph.toolkit import Array

from .preprocessing import AxisOrder, Preprocessing, Size
from .session import FLOAT_TYPES, Session, fixed_sides, reason_of, trial_picture

_TYPES = {**FLOAT_TYPES, "tensor(double)": np.float64, "tensor(uint8)": np.uint8}
_EXPECTED = "one input of floats or bytes, [batch, channels, height, width] or with channels last"
# The memory of a run grows with its batch, so large pictures go in smaller ones.
_MOST_PICTURES, _MOST_PIXELS = 16, 2**20


def picture_port(session: Session) -> Any:
    if [(len(port.shape), port.type in _TYPES) for port in session.inputs] != [(4, True)]:
        raise session.unexpected(_EXPECTED)
    return session.inputs[0]


def axis_order(session: Session) -> AxisOrder:
    _, first, _, last = picture_port(session).shape
    return "nhwc" if last in (1, 3) and first not in (1, 3) else "nchw"


def input_format(session: Session, layout: AxisOrder) -> tuple[int | None, int | None, int | None]:
    """Return the input's number of channels, width and height, each None if it is dynamic."""
    sides = dict(zip(layout, fixed_sides(picture_port(session)), strict=True))
    return sides["c"], sides["w"], sides["h"]


class PictureModel:
    """A model with one picture as its input. Several threads may call it at once."""

    def __init__(self, session: Session, steps: Preprocessing, output: str | None = None) -> None:
        """A size that the file fixes replaces that of `steps`. `output` leaves out all others."""
        self._session, self._port = session, picture_port(session)
        if self._port.type == "tensor(uint8)" and (steps.scale != 255 or steps.is_standardised):
            raise InputError(f"{session.path} takes bytes from 0 to 255, which are not normalised.")
        _, width, height = input_format(session, steps.layout)
        usual = steps.size or (None, None)
        width, height = width or usual[0], height or usual[1]
        self.steps = replace(steps, size=(width, height) if width and height else None)
        self._outputs = [port for port in session.outputs if output in (None, port.name)]
        self._fixed_batch = fixed_sides(self._port)[0]
        self._batch = self._fixed_batch or 1
        self.trial: dict[str, Array] = {}
        """The outputs for a test picture, if the input has a size."""
        if self.steps.size:
            self._try(self.steps.size)

    def run(self, pictures: Sequence[Array]) -> list[dict[str, Array]]:
        """Return each BGR picture's outputs by name, as they are for a batch of that one alone."""
        starts = range(0, len(pictures), self._batch)
        return [one for start in starts for one in self._run(pictures[start : start + self._batch])]

    def _try(self, size: Size) -> None:
        picture = trial_picture(size)
        [self.trial] = self._run([picture])
        batch_axis = self._port.shape[0]
        if isinstance(batch_axis, str) and all(p.shape[:1] == [batch_axis] for p in self._outputs):
            try:
                self._run([picture] * 2)
            except InputError:
                return  # Some exports declare any batch size, and work with only one.
            self._batch = min(max(_MOST_PIXELS // (size[0] * size[1]), 1), _MOST_PICTURES)

    def _run(self, pictures: Sequence[Array]) -> list[dict[str, Array]]:
        fitted = [self.steps.fitted(picture) for picture in pictures]
        fitted += fitted[:1] * ((self._fixed_batch or 0) - len(fitted))
        batch = self.steps.batch(np.stack(fitted), _TYPES[self._port.type])
        try:
            outputs = self._session.run({self._port.name: batch})
        except Exception as error:
            raise InputError(
                f"{self._session.path} does not run on an input of the shape "
                f"{list(batch.shape)}: {reason_of(error)}."
            ) from None
        outputs = {port.name: outputs[port.name] for port in self._outputs}
        if len(batch) == 1:
            return [outputs]
        if any(np.shape(array)[:1] != (len(batch),) for array in outputs.values()):
            raise self._session.unexpected("outputs with a row for each picture of the batch")
        # A view would keep the whole batch alive.
        return [{n: array[[row]] for n, array in outputs.items()} for row in range(len(pictures))]

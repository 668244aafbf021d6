"""Checks that a node's outputs agree with its inputs in shape, scale and colour space."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..errors import ContractError
from ..messages import Costs, Detections, Image, Matches, Tracks
from ..messages.raster import Raster
from .ports import Port

Check = Callable[[Any, Sequence[Any]], None]
"""A check takes one output, and all the inputs and outputs of the same call."""

# Resizing rounds each side to whole pixels.
_SIZE_SLACK = 1.5
_GLANCE = 8
_HOW_TO_CROP = (
    "For a crop, a flip or a quarter turn, return `image.crop(box)` or `image.with_pixels` of a "
    "NumPy slice that is not copied, and resize or filter that with its own `with_pixels`. For a "
    "warp, use the node image.warp. If the picture shows something else, annotate the output with "
    'Gives("a chart", place="chart"): boxes in it are then not converted.'
)


def check_for(port: Port, ports: Sequence[Port], is_read: bool) -> Check | None:
    """Return the check for an output port, if it needs one.

    `ports` are the node's arguments and outputs, in the order of the values. `is_read` says whether
    another node reads this one, and so relies on a picture's scale.
    """
    if issubclass(port.kind, Raster):
        return _PictureCheck(port, is_read).check
    if port.kind not in (Costs, Matches):
        return None
    pairs = _PairCheck(port, ports)
    if not pairs.has_shapes:
        return None
    return pairs.check_costs if port.kind is Costs else pairs.check_matches


class _PairCheck:
    """Checks costs and matches against the node's tracks and detections, or its cost matrix."""

    def __init__(self, port: Port, ports: Sequence[Port]) -> None:
        self._tracks, self._detections, self._costs = (
            [n for n, other in enumerate(ports) if other.kind is kind and other is not port]
            for kind in (Tracks, Detections, Costs)
        )
        self.has_shapes = bool(self._costs or (self._tracks and self._detections))

    def _shapes(self, values: Sequence[Any]) -> list[tuple[int, int]]:
        """List each (tracks, detections) shape that the output may refer to."""
        shapes = [values[n].matrix.shape for n in self._costs if values[n] is not None]
        return shapes + [
            (len(values[track]), len(values[detection]))
            for track in self._tracks
            for detection in self._detections
            if values[track] is not None and values[detection] is not None
        ]

    def _usual_shape(self, values: Sequence[Any]) -> tuple[int, int]:
        """Return the first of `_shapes` quickly, or (-1, -1) if its inputs are None."""
        if self._costs:
            costs = values[self._costs[0]]
            return (-1, -1) if costs is None else costs.matrix.shape
        tracks, detections = values[self._tracks[0]], values[self._detections[0]]
        return (-1, -1) if tracks is None or detections is None else (len(tracks), len(detections))

    def check_costs(self, costs: Costs, values: Sequence[Any]) -> None:
        shape = costs.matrix.shape
        if shape == self._usual_shape(values):
            return
        shapes = self._shapes(values)
        # `Costs.empty()` is right wherever there is no pair.
        if not shapes or shape in shapes or (0 in shape and any(0 in other for other in shapes)):
            return
        raise ContractError(
            f"its costs are {shape[0]} x {shape[1]}, for {_in_words(shapes[0])}. They need a row "
            "for each track and a column for each detection; infinity forbids a pair."
        )

    def check_matches(self, matches: Matches, values: Sequence[Any]) -> None:
        track, detection = matches._last_rows
        rows, columns = self._usual_shape(values)
        if track < rows and detection < columns:
            return
        shapes = self._shapes(values)
        if shapes and not any(track < rows and detection < columns for rows, columns in shapes):
            raise ContractError(
                f"its matches reach track {track} and detection {detection}, but there are "
                f"{_in_words(shapes[0])}. Matches hold the numbers of rows, from 0, and not ids."
            )


def _in_words(shape: tuple[int, int]) -> str:
    return f"{shape[0]} track(s) and {shape[1]} detection(s)"


class _PictureCheck:
    def __init__(self, port: Port, is_read: bool) -> None:
        self._is_read = is_read
        self._has_own_place = any("place" in gives.qualities for gives in port.gives)
        # Only the first picture is measured: a later crop may have the view's shape by chance.
        self._scale_is_due = not self._has_own_place

    def check(self, made: Raster, values: Sequence[Any]) -> None:
        is_assumed = isinstance(made, Image) and made._space_is_assumed and made.space == "bgr"
        may_be_slice = made._slice is not None and not self._has_own_place
        if not is_assumed and not self._scale_is_due and not may_be_slice:
            return
        others = [value for value in values if isinstance(value, Raster)]
        others.remove(made)
        if made in others:
            return  # It has only passed the picture on.
        if is_assumed:
            _check_space(others)
        if may_be_slice:
            made._settle_as_slice_of(others)
        if self._scale_is_due and all(made.view == other.view for other in others):
            self._check_scale(made, others)
            self._scale_is_due = self._is_read and self._check_way_back(made, others)

    def _check_scale(self, made: Raster, others: list[Raster]) -> None:
        alike = [
            other
            for other in others
            if other.size == made.size or (self._is_read and _has_proportions_of(made, other))
        ]
        if alike and not any(_spans_the_same(made, other) for other in alike):
            right = tuple(round(factor, 4) for factor in alike[0]._scale_for(made.pixels))
            raise ContractError(
                f"it made {made} from {alike[0]}, so boxes would not fit it. The same view at that "
                f"size has the scale {right}, which `with_pixels` works out. {_HOW_TO_CROP}"
            )

    def _check_way_back(self, made: Raster, others: list[Raster]) -> bool:
        """Raise unless a picture of another size is a resize. Return whether it is yet to tell."""
        if not others or any(other.size == made.size for other in others):
            return False
        given = next((other for other in others if _spans_the_same(made, other)), None)
        if isinstance(made, Image) and isinstance(given, Image):
            if not np.ptp(given.pixels[::_GLANCE, ::_GLANCE], axis=(0, 1)).any():
                return True  # Footage may begin with blank frames.
            from .likeness import is_other_view

            given = None if is_other_view(made, given) else given
        if given is None:
            raise ContractError(
                f"it made {made} from {others[0]}, and where that lies in the input is not known, "
                f"so boxes found in it would be wrong. {_HOW_TO_CROP}"
            )
        return False


def _check_space(given: list[Raster]) -> None:
    for other in given:
        if isinstance(other, Image) and other.space not in ("bgr", "grey"):
            raise ContractError(
                f"it was given a picture in {other.space}, and made one that does not say what "
                "its colour space is. Return `image.with_pixels(pixels)`, which keeps the space "
                'and the scale, or state it, as in `Image(pixels, image.scale, "bgr")`.'
            )


def _has_proportions_of(one: Raster, other: Raster) -> bool:
    (width, height), (across, down) = sorted([one.size, other.size])
    return abs(width * down - height * across) <= _SIZE_SLACK * max(across, down)


def _spans_the_same(one: Raster, other: Raster) -> bool:
    """Whether both stand for a picture of the same size in the input's pixels."""
    return all(
        abs(side / scale - other_side / other_scale) <= _SIZE_SLACK / min(scale, other_scale)
        for side, scale, other_side, other_scale in zip(
            one.size, one.scale, other.size, other.scale, strict=True
        )
    )

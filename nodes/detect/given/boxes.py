"""The boxes that the user gives on one frame."""

import re
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import StringConstraints

from visiongraph import Columns, Detections, Frame, InputError, Node, Param, geometry
from visiongraph.toolkit import Array, read_text

from ...declarations.qualities import OBJECTS, PROBABILITIES

GivenBoxes = Annotated[Detections, Columns("given", internal=True)]
"""`given` counts the user's boxes from 1."""

Box = tuple[float, float, float, float]
Numbers = Annotated[str, StringConstraints(pattern=r"^[-\d.\s,;]+$")]
LEAST_SIDE = 4
_FIELD = re.compile(r'[^\s,;"]+')
# A row with a bad value must not pass for a title, or the next frame's box would be taken.
_VALUE = re.compile(r"[-+\u2212]?[\d.]+(e[-+]?\d+)?|nan|#N/A|#[A-Z/0]+[!?]", re.IGNORECASE)
_HEADINGS = "x[01]?|x_?min|left", "y[01]?|y_?min|top", "w|width", "h|height"
_OTHER_HEADINGS = "[xy]2|[xy]_?max|right|bottom|c[xy]|[xy]c|.*cent(er|re).*"


def _numbers(text: str, origin: str) -> Array:
    try:
        boxes = np.array(_FIELD.findall(text), float).reshape(-1, 4)
    except ValueError:
        boxes = np.empty((0, 4))
    if not len(boxes):
        raise InputError(
            f"{origin} must be a box's left, top, width and height, not '{text[:60]}'."
        )
    return boxes


def _first_row(path: Path) -> tuple[str, str]:
    """Return the first row of numbers, below any titles, comments and headings, and its place."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        fields, place = _FIELD.findall(line), f"line {number} of {path}"
        values = [field for field in fields if _VALUE.fullmatch(field)]
        is_comment = line.lstrip(' \t"').startswith("#") and fields[:1] != values[:1]
        if not is_comment and len(values) >= max(2, len(fields) / 2):
            return line.strip(), place
        if len(fields) == 4 and _names_another_box(fields):
            raise InputError(f"{place} must name left, top, width and height, in that order.")
    raise InputError(f"{path} has no line with a box's left, top, width and height.")


def _names_another_box(headings: list[str]) -> bool:
    def means(pattern: str, heading: str) -> bool:
        return bool(re.fullmatch(f"(b?box_?)?({pattern})", heading, re.IGNORECASE))

    is_header = all(means("|".join([*_HEADINGS, _OTHER_HEADINGS]), name) for name in headings)
    return is_header and not all(map(means, _HEADINGS, headings))


def _read(boxes: list[Box] | Box | str | Path) -> Array:
    if isinstance(boxes, Path):
        first, place = _first_row(boxes)
        found = _numbers(first, place)
        if len(found) > 1:
            raise InputError(f"{place} must be one box, of four numbers.")
        # OTB counts pixels from 1.
        return np.asarray(found - (1, 1, 0, 0))
    return _numbers(boxes, "`boxes`") if isinstance(boxes, str) else np.reshape(boxes, (-1, 4))


class Given(Node):
    """Give your own boxes on one frame, to initialise tracking, and skip all other frames."""

    needs_whole_input = True

    boxes: list[Box] | Box | Numbers | Path | None = Param(
        None,
        doc="One box or several, each as left, top, width and height in pixels. You may also "
        "name a file, such as OTB's groundtruth_rect.txt, whose first box is read.",
    )
    frame: int = Param(0, ge=0, doc="The frame that the boxes are on, counted from 0.")

    def start(self) -> None:
        if not self.boxes:
            raise InputError(
                "it needs the box of what to follow. Give its left, top, width and height in "
                "pixels, as in --set boxes=120,80,60,70."
            )
        sides = _read(self.boxes).astype(float)
        if not np.isfinite(sides).all() or sides[:, 2:].min() < LEAST_SIDE:
            raise InputError(
                f"a box must be finite, and at least {LEAST_SIDE} pixels wide and high. Give its "
                "left, top, width and height in pixels, and not in shares of the picture."
            )
        self._boxes, self._is_due = geometry.from_xywh(sides), True

    def process(self, frame: Frame) -> Annotated[GivenBoxes, OBJECTS, PROBABILITIES]:
        if not self._is_due or frame.index < self.frame:
            return Detections.skipped()
        self._is_due = False
        if frame.index > self.frame:
            self.warn(
                f"the boxes are for frame {self.frame}, which the run leaves out, so they are put "
                f"on frame {frame.index}. If that is right, add --set frame={frame.index}."
            )
        if frame.size and not geometry.areas(geometry.clip(self._boxes, frame.size)).all():
            width, height = frame.size
            raise InputError(f"a box lies outside the picture, which is {width} by {height}.")
        sizes = geometry.sizes(self._boxes)
        could_be_corners = (sizes > self._boxes[:, :2]).all()
        if frame.size and could_be_corners and (self._boxes[:, 2:] > frame.size).any():
            self.warn(
                "a box reaches past the picture. If you gave its two corners, give its left, top, "
                "width and height instead."
            )
        return Detections(self._boxes, given=np.arange(1, len(self._boxes) + 1))

    def finish(self) -> None:
        if self._is_due and self.frame:
            self.warn(f"the input ended before frame {self.frame}, which the boxes are for.")

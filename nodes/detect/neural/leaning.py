"""People who lean, whom a detector of upright people misses."""

from typing import Annotated

import cv2
import numpy as np

from visiongraph import Columns, Detections, Image, Node, Param, geometry
from visiongraph.toolkit import Array, Model

from ...declarations.qualities import PEOPLE
from ...maths.pictures.resizing import resized
from ...models.catalogue import OBJECTS, check_task
from ...models.onnx.session import device_param
from ...people.heads import head_heights
from ..params import min_score_param
from .yolo import person_detector

# No model's input is much larger, and a small picture is quickly tilted.
_SHORT_SIDE = 416
# The least height over width. Someone who is upright gets a wide box on the tilted picture.
_SLENDER = 1.8
# The depth of the head's centre below the box's top, in heads. The boxes often end at the brow.
_HEAD_DEPTH = 0.25


class LeaningPeople(Node):
    """Detect people on the picture tilted to each side, for `fuse.heads`.

    People lean when they bend over, and at the sides of a wide-angle picture. The column `head` is
    a box on each one's head, and `width` is the width of the body across its axis.
    """

    stateless = True

    model: Model = Param("yolox-nano", doc="A model of `detect.yolo` that knows people.")
    degrees: float = Param(30, gt=0, le=90, doc="The angle by which the picture is tilted.")
    min_score: float = min_score_param(0.25)
    device: str = device_param()

    def check_params(self) -> None:
        check_task(self.model, OBJECTS)

    def start(self) -> None:
        self._people = person_detector(self.model, self.min_score, self.device)

    def process(self, image: Image) -> Annotated[Detections, Columns("head", "width"), PEOPLE]:
        image = resized(image.to("bgr"), min(_SHORT_SIDE, *image.size))
        people: list[Detections] = []
        for degrees in (self.degrees, -self.degrees):
            pixels, back = _tilted(image.pixels, degrees)
            people.append(_placed(self._people.process(Image(pixels)), back, image))
        return Detections.concatenate(people)


def _placed(found: Detections, back: Array, image: Image) -> Detections:
    """Map boxes from the tilted picture to the input, with a head at the top of each."""
    widths, heights = geometry.sizes(found.boxes).T
    sides = head_heights(found.boxes)
    xs, ys = geometry.centres(found.boxes)[:, 0], found.boxes[:, 1] + _HEAD_DEPTH * sides
    middles = np.column_stack([xs, ys])
    heads = np.column_stack([middles @ back[:, :2].T + back[:, 2], sides, sides])
    boxes = image.to_input(_around(found.boxes, back))
    head, width = image.to_input(geometry.from_cxcywh(heads)), widths / image.scale[0]
    people = Detections(boxes, found.scores, head=head, width=width)
    return people[np.flatnonzero(heights >= _SLENDER * widths)]


def _tilted(pixels: Array, degrees: float) -> tuple[Array, Array]:
    """Rotate the picture without cropping it. Return it with the affine map back."""
    height, width = pixels.shape[:2]
    matrix = cv2.getRotationMatrix2D((0, 0), degrees, 1)
    [extent] = _around(np.array([[0, 0, width, height]]), matrix)
    matrix[:, 2] -= extent[:2]
    size = np.ceil(extent[2:] - extent[:2]).astype(int).tolist()
    tilted = cv2.warpAffine(pixels, matrix, size, borderValue=(114, 114, 114))
    return tilted, cv2.invertAffineTransform(matrix)


def _around(boxes: Array, matrix: Array) -> Array:
    """The upright box around each box, after an affine map."""
    corners = boxes[:, [[0, 1], [2, 1], [2, 3], [0, 3]]] @ matrix[:, :2].T + matrix[:, 2]
    return np.hstack([corners.min(axis=1), corners.max(axis=1)])

"""YOLOX and YOLOv8/11 detectors from an ONNX file."""

import ast
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Annotated

import numpy as np

from visiongraph import Detections, Frame, Image, InputError, Node, Param, geometry
from visiongraph.toolkit import Array, Model

from ...figure.qualities import CALIBRATED, NEEDS_COLOUR, PEOPLE, UNCALIBRATED
from ...maths.assignment import load_assignment
from ...maths.merging import PAIR_OVERLAP, merged
from ...models.catalogue import OBJECTS, check_task
from ...models.score_curves import YOLO, calibrated_param
from .candidates import Labelled, labelled, wanted_classes
from .coco import COCO_CLASSES
from .onnx_model import open_session, require_model, unexpected
from .regions import Placed, View, packed, views_of, whole_view

_STRIDES = (8, 16, 32)
_PADDING = 114
_NOTHING = np.empty((0, 4)), np.empty(0), np.empty(0, int)
_TYPES = {"tensor(float)": np.float32, "tensor(float16)": np.float16}
_EXPECTED = (
    "one float input [1, 3, height, width], and one output, either [1, cells, 5 + classes] "
    "(YOLOX) or [1, 4 + classes, cells] (YOLOv8, YOLO11), exported without NMS"
)


def grid_cells(width: int, height: int) -> Array:
    """The column, row and stride of each of YOLOX's output cells, in their order."""
    return np.array(
        [(x, y, s) for s in _STRIDES for y in range(height // s) for x in range(width // s)], float
    )


class Yolo(Node):
    """Detect objects with a YOLOX, YOLOv8 or YOLO11 model.

    The layout is told from the output's shape. Class names come from `names`, from the file's
    metadata, or for 80 classes from COCO. With `regions`, it looks at each of those boxes in place
    of the whole picture, and leaves out what a region's edge cuts through. Regions that fit side by
    side on the model's input, or beside the whole picture, share one run of it.
    """

    stateless = True

    model: Model | None = Param(None, doc="An .onnx file, or a name from `visiongraph models`.")
    classes: list[str | int] = Param(
        [], doc="Names or numbers of the classes to keep; all if empty."
    )
    names: list[str] = Param([], doc="The name of each of the model's classes, in order.")
    min_score: float = Param(0.1, ge=0, le=1, doc="Higher finds fewer, and surer, objects.")
    max_overlap: float = Param(
        0.5, ge=0, le=1, doc="Most overlap of two boxes of one class. Higher keeps more in a crowd."
    )
    max_size: float = Param(
        math.inf, gt=0, doc="Most height of a box, as a share of its region's longer side."
    )
    whole: bool = Param(
        False, doc="True looks at the whole picture as well as at `regions`, and merges the boxes."
    )
    input_side: int = Param(
        640,
        ge=32,
        le=4096,
        doc="Input side for a model that takes any. Higher finds smaller things.",
    )
    calibrated: bool = calibrated_param()

    def check_params(self) -> None:
        check_task(self.model, OBJECTS)

    def start(self) -> None:
        load_assignment()
        self._least_score = YOLO.inverse(self.min_score) if self.calibrated else self.min_score
        path = require_model(self.model, "YOLOX, YOLOv8 or YOLO11", "yolox-nano")
        session = self._session = open_session(path, self.model)
        inputs = session.get_inputs()
        if len(inputs) != 1 or len(inputs[0].shape) != 4 or inputs[0].type not in _TYPES:
            raise unexpected(path, session, _EXPECTED)
        self._input, self._type = inputs[0].name, _TYPES[inputs[0].type]
        free = self.input_side // _STRIDES[-1] * _STRIDES[-1]
        self._height, self._width = (n if isinstance(n, int) else free for n in inputs[0].shape[2:])
        self._cells = grid_cells(self._width, self._height)
        # A trial gives the true shapes, and gets the first call's delay out of the way.
        try:
            [[output]] = self._infer(np.zeros((self._height, self._width, 3)))
            rows, columns = output.shape
        except Exception:
            raise unexpected(path, session, _EXPECTED) from None
        self._is_yolox = rows == len(self._cells) and columns > 5
        count = columns - 5 if self._is_yolox else rows - 4
        if not self._is_yolox and not (
            count > 0 and (columns == len(self._cells) or rows < columns)
        ):
            raise unexpected(path, session, _EXPECTED)
        self._names = self._class_names(count)
        self._wanted = wanted_classes(self.classes, self._names)

    def _class_names(self, count: int) -> list[str]:
        names = self.names
        with suppress(KeyError, ValueError, SyntaxError, TypeError):
            stored = ast.literal_eval(self._session.get_modelmeta().custom_metadata_map["names"])
            names = names or [str(stored[number]) for number in range(len(stored))]
        if names and len(names) != count:
            raise InputError(
                f"{self.model} has outputs for {count} classes, but there are {len(names)} names. "
                "Is it a model for poses or masks?"
            )
        if not names and count == 1:
            # The only class of a model that names none is whatever the graph is looking for.
            return [str(self.classes[0])] if self.classes else ["0"]
        return names or (
            COCO_CLASSES if count == len(COCO_CLASSES) else [str(n) for n in range(count)]
        )

    def _infer(self, pixels: Array) -> list[Array]:
        batch = np.ascontiguousarray(pixels.transpose(2, 0, 1)[None], self._type)
        outputs: list[Array] = self._session.run(None, {self._input: batch})
        return outputs

    def process(
        self,
        image: Annotated[Image, NEEDS_COLOUR],
        regions: Detections | None = None,
        frame: Frame | None = None,
    ) -> Annotated[Labelled, PEOPLE.when(classes=["person"]), UNCALIBRATED, CALIBRATED]:
        whole = [whole_view(image, frame)] if regions is None or self.whole else []
        views = [*whole, *(() if regions is None else views_of(image, regions, frame))]
        found: list[list[tuple[Array, Array, Array]]] = [[_NOTHING], [_NOTHING]]
        for places in packed(views, (self._width, self._height)):
            for view, boxes, scores, classes in self._candidates(places):
                is_whole = bool(whole) and view is whole[0]
                most = math.inf if is_whole and regions is not None else self.max_size
                rows = view.whole(boxes) & (boxes[:, 3] - boxes[:, 1] <= most * max(view.size))
                found[not is_whole].append(
                    (boxes[rows] + view.corner * 2, scores[rows], classes[rows])
                )
        first, more = (self._labelled(image, own) for own in found)
        both = merged(first, more, PAIR_OVERLAP, self.max_overlap)
        return both.with_unchecked(scores=YOLO(both.scores)) if self.calibrated else both

    def _labelled(self, image: Image, found: list[tuple[Array, Array, Array]]) -> Detections:
        boxes, scores, classes = map(np.concatenate, zip(*found, strict=True))
        return labelled(image, boxes, scores, classes, self._names, self.max_overlap)

    def _candidates(self, places: list[Placed]) -> Iterator[tuple[View, Array, Array, Array]]:
        """From one run of the model: each view's boxes in its own pixels, scores and classes."""
        # Each family is padded and scaled as it was in training.
        if len(places) == 1 and not self._is_yolox:
            width, height = places[0].size
            corner = (self._width - width) // 2, (self._height - height) // 2
            places = [replace(places[0], corner=corner)]
        canvas = np.full((self._height, self._width, 3), _PADDING, np.uint8)
        for place in places:
            place.paint(canvas)
        if self._is_yolox:
            rows = self._infer(canvas)[0][0]
            scores = rows[:, 4:5] * rows[:, 5 + self._wanted]
        else:
            rows = self._infer(canvas[..., ::-1] / np.float32(255))[0][0].T
            scores = rows[:, 4 + self._wanted]
        found = np.flatnonzero(scores.max(axis=1) >= self._least_score)
        boxes, scores = rows[found, :4].astype(float), scores[found]
        if self._is_yolox:
            cell, stride = self._cells[found, :2], self._cells[found, 2:]
            boxes = np.hstack([boxes[:, :2] + cell, np.exp(boxes[:, 2:].clip(max=20))]) * stride
        boxes, classes = geometry.from_cxcywh(boxes), self._wanted[scores.argmax(axis=1)]
        for place in places:
            own = place.holds(boxes) | (len(places) == 1)
            yield place.view, place.to_view(boxes[own]), scores[own].max(axis=1), classes[own]

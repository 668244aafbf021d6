"""YOLOX and YOLOv8/11 detectors from an ONNX file."""

import ast
import math
from contextlib import suppress

import numpy as np

from visiongraph import Detections, Image, InputError, Node, Param, geometry
from visiongraph.toolkit import Array, Model

from ...maths.pictures.resizing import resized_pixels
from ...models.catalogue import OBJECTS, check_task
from .candidates import Labelled, labelled, wanted_classes
from .coco import COCO_CLASSES
from .onnx_model import open_session, require_model, unexpected
from .regions import views_of

_STRIDES = (8, 16, 32)
_PADDING = 114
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
    of the whole picture, and leaves out what a region's edge cuts through.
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
        math.inf, gt=0, doc="Most height of a box, as a share of its region's or the picture's."
    )
    input_side: int = Param(
        640,
        ge=32,
        le=4096,
        doc="Input side for a model that takes any. Higher finds smaller things.",
    )

    def check_params(self) -> None:
        check_task(self.model, OBJECTS)

    def start(self) -> None:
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

    def process(self, image: Image, regions: Detections | None = None) -> Labelled:
        found = [(np.empty((0, 4)), np.empty(0), np.empty(0, int))]
        for view in views_of(image, regions):
            boxes, scores, classes = self._candidates(view.pixels)
            heights = boxes[:, 3] - boxes[:, 1]
            rows = view.whole(boxes) & (heights <= self.max_size * len(view.pixels))
            found.append((boxes[rows] + view.corner * 2, scores[rows], classes[rows]))
        boxes, scores, classes = map(np.concatenate, zip(*found, strict=True))
        return labelled(image, boxes, scores, classes, self._names, self.max_overlap)

    def _candidates(self, pixels: Array) -> tuple[Array, Array, Array]:
        """The boxes in these pixels, with their scores and classes."""
        size = pixels.shape[1::-1]
        factor = min(self._width / size[0], self._height / size[1])
        width, height = (max(round(side * factor), 1) for side in size)
        # Each family is padded and scaled as it was in training.
        left, top = (
            (0, 0) if self._is_yolox else ((self._width - width) // 2, (self._height - height) // 2)
        )
        canvas = np.full((self._height, self._width, 3), _PADDING, np.uint8)
        canvas[top : top + height, left : left + width] = resized_pixels(pixels, (width, height))
        if self._is_yolox:
            rows = self._infer(canvas)[0][0]
            scores = rows[:, 4:5] * rows[:, 5 + self._wanted]
        else:
            rows = self._infer(canvas[..., ::-1] / np.float32(255))[0][0].T
            scores = rows[:, 4 + self._wanted]
        found = np.flatnonzero(scores.max(axis=1) >= self.min_score)
        boxes, scores = rows[found, :4].astype(float), scores[found]
        if self._is_yolox:
            cell, stride = self._cells[found, :2], self._cells[found, 2:]
            boxes = np.hstack([boxes[:, :2] + cell, np.exp(boxes[:, 2:].clip(max=20))]) * stride
        back = np.tile(np.divide(size, (width, height)), 2)
        boxes = (geometry.from_cxcywh(boxes) - (left, top, left, top)) * back
        return boxes, scores.max(axis=1), self._wanted[scores.argmax(axis=1)]

"""A detector from an ONNX file."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Annotated, Literal

import numpy as np

from visiongraph import Detections, Frame, Image, InputError, Node, Param
from visiongraph.toolkit import Array, Model

from ...declarations.qualities import CALIBRATED, NEEDS_COLOUR, PEOPLE, UNCALIBRATED
from ...maths.assignment import load_assignment
from ...maths.merging import PAIR_OVERLAP, merged, nms
from ...maths.overlap import suppress
from ...models.catalogue import OBJECTS, check_task
from ...models.onnx.any_size import for_any_size
from ...models.onnx.preprocessing import Normalisation
from ...models.onnx.session import Session, device_param, open_session, require_model
from ...models.score_curves import YOLO, calibrated_param
from ...models.sharing import shared
from ..params import Classes, classes_param, max_overlap_param, min_score_param
from .candidates import Labelled, are_valid, class_names, unusual_names, wanted_classes
from .detector_model import DetectorModel, Found
from .layouts import LayoutName
from .masks import box_masks
from .origins import Origins
from .other_classes import OtherClasses
from .regions import Placed, View, packed, views_of, whole_view
from .trimming import input_size, laid_out, stacked, trimmed

_PADDING = 114


class Yolo(Node):
    """Detect objects with an ONNX model: YOLOX, YOLOv5 to YOLO26, RT-DETR or RF-DETR.

    A model for pose estimation adds the column `keypoints`, and one for instance segmentation the
    column `mask`. The layout and the class names come from the file, unless you state them. The
    picture is letterboxed or stretched as in the model's training. With `regions`, it runs on each
    of those boxes in place of the whole picture, and leaves out what a region's edge cuts through.
    Regions that fit side by side on the model's input, or beside the whole picture, share one run.
    With `trim`, the model is shown only the surroundings of the boxes in `focus`, at the scale
    that they would have had.
    """

    stateless = True

    model: Model | None = Param(
        None, doc="An .onnx file, or a name that `visiongraph models` lists."
    )
    classes: Classes = classes_param()
    names: list[str] = Param(
        [], doc="The names of the model's classes, in order. An empty one leaves its class out."
    )
    min_score: float = min_score_param(0.1)
    max_overlap: float = max_overlap_param(0.5)
    max_size: float = Param(
        math.inf, gt=0, doc="The greatest height of a box, as a share of its region's longer side."
    )
    whole: bool = Param(
        False, doc="With true, it runs on the whole picture as well as `regions`, and merges them."
    )
    input_side: int | None = Param(
        None,
        ge=32,
        le=4096,
        doc="The side of the input, for a model that takes any size. With null, it is the size "
        "in the file, or else 640. Raise it to find smaller things.",
    )
    trim: Literal["never", "named", "always"] = Param(
        "never",
        doc="Whether the model's input is cut down to what it must show, which is faster and "
        "moves the boxes a little. `named` does so for the models that `visiongraph models` lists.",
    )
    calibrated: bool = calibrated_param()
    layout: Literal["auto", LayoutName] = Param(
        "auto", doc="The format of the model's output tensors."
    )
    normalisation: Literal["auto", Normalisation] = Param(
        "auto", doc="The order and the scale of the colours that the model takes."
    )
    device: str = device_param()

    def check_params(self) -> None:
        check_task(self.model, OBJECTS)

    def start(self) -> None:
        load_assignment(greedy=True)
        self._least_score = YOLO.inverse(self.min_score) if self.calibrated else self.min_score
        path = require_model(self.model, "detector", "yolox-nano")
        session = open_session(path, self.model, self.device)
        layout = None if self.layout == "auto" else self.layout
        normalisation = None if self.normalisation == "auto" else self.normalisation
        settings = layout, normalisation, self.input_side, (*self.names,)
        self._model = model = shared(DetectorModel, session, *settings, self._freed(path))
        if self.trim == "always" and not model.takes_any_size:
            raise InputError(
                f"{self.model} works only at its own input size, so its input cannot be trimmed. "
                "Set trim=never, or export a YOLO with a dynamic size and without NMS."
            )
        # On a GPU, it is each run that takes time, and not its pixels.
        self._is_one_run = not self.device.strip().lower().startswith("cpu")
        for warning in model.warnings:
            self.warn(warning)
        if model.names and model.class_count not in (None, len(model.names)):
            raise InputError(
                f"{self.model} has outputs for {model.class_count} classes, but there are "
                f"{len(model.names)} names. Give one for each class in the parameter `names`."
            )
        if not model.names and model.class_count is None:
            self.warn(
                f"{self.model} names no classes, so COCO's are assumed. `names` gives others."
            )
        self._names = np.array(model.names or class_names(model.class_count, self.classes))
        self._wanted = wanted_classes(self.classes, self._names.tolist())
        # A scene without people is common, and a person is seldom taken for anything else.
        is_watched = self.classes not in ([], ["person"])
        every = wanted_classes([], self._names.tolist())
        left_out = self._names[np.setdiff1d(every, self._wanted)].tolist()
        if self.classes == "auto" and model.names and (unusual := unusual_names(left_out)):
            self.warn(
                f"only people, vehicles and animals are detected, and not: {unusual}. "
                "Name the classes that you want in `classes`, or give [] for all."
            )
        self._others = OtherClasses(self._wanted, every) if is_watched else None

    def _freed(self, path: Path) -> Session | None:
        if self.trim == "always" or (self.trim == "named" and isinstance(self.model, str)):
            with contextlib.suppress(InputError):
                return open_session(path, self.model, self.device, for_any_size)
        return None

    def finish(self) -> None:
        if self._others and (seen := self._others.seen_instead()):
            self.warn(
                f"the model saw nothing of `classes` clearly, but it saw: "
                f"{', '.join(self._names[seen])}. If that is its name for your objects, add it to "
                "`classes`."
            )

    def process(
        self,
        image: Annotated[Image, NEEDS_COLOUR],
        regions: Detections | None = None,
        frame: Frame | None = None,
        focus: Detections | None = None,
    ) -> Annotated[Labelled, PEOPLE.when(classes=["person"]), UNCALIBRATED, CALIBRATED]:
        whole = [whole_view(image, frame)] if regions is None or self.whole else []
        closer = [] if regions is None else list(views_of(image, regions, frame))
        if self._model.takes_any_size:
            boxes = None if focus is None else image.from_input(focus.boxes)
            size, step = self._model.size, self._model.step
            crops = [trimmed(views, boxes, size, step) for views in (whole, closer)]
            whole, rows = [view for view, _ in crops[0]], laid_out([*chain(*crops)], size, step)
            inputs = [list(stacked(rows, step))] if rows and self._is_one_run else rows
        else:
            inputs = list(self._placed([*whole, *closer]))
        overlap = self.max_overlap if self._model.layout.needs_nms or regions is not None else 1
        parts, are_whole = [Detections((), label=self._names[:0])] * (not inputs), []
        for places in inputs:
            found = self._find(places, self._others if whole else None)
            is_whole = np.array([any(p.view is view for view in whole) for p in places])
            most = np.where(is_whole & (regions is not None), math.inf, self.max_size)
            kept, origins = self._kept(found, Origins.of(found.boxes, places), most, overlap)
            parts.append(self._detections(found, kept, origins, image, frame))
            are_whole += is_whole[origins.places].tolist()
        every, in_whole = Detections.concatenate(parts), np.array(are_whole, bool)
        first, more = (nms(every[own], overlap) for own in (in_whole, ~in_whole))
        both = merged(first, more, PAIR_OVERLAP, overlap) if first and more else first or more
        return both.with_unchecked(scores=YOLO(both.scores)) if self.calibrated else both

    def _placed(self, views: list[View]) -> Iterator[list[Placed]]:
        """Letterbox or stretch the views onto inputs, as the model's family was trained."""
        size, fit = self._model.size, self._model.layout.fit
        if fit == "stretch":
            yield from ([Placed(view, (0, 0), size)] for view in views)
            return
        for places in packed(views, size):
            (width, height), is_centred = places[0].size, len(places) == 1 and fit == "middle"
            corner = (size[0] - width) // 2, (size[1] - height) // 2
            yield [replace(places[0], corner=corner)] if is_centred else places

    def _find(self, places: list[Placed], others: OtherClasses | None) -> Found:
        width, height = self._model.size
        if self._model.takes_any_size:
            width, height = input_size(places, self._model.size, self._model.step)
        canvas = np.full((height, width, 3), _PADDING, np.uint8)
        for place in places:
            # Ultralytics shrinks in one step, and a user expects the boxes that it gives.
            place.paint(canvas, in_one_step=self._model.layout.fit == "middle")
        return self._model.find(canvas, self._wanted, self._least_score, others)

    def _kept(
        self, found: Found, origins: Origins, most: Array, overlap: float
    ) -> tuple[Array, Origins]:
        """Choose the candidates that lie whole on a view, and are at most its share `most` high."""
        boxes = origins.to_view(found.boxes)
        is_small = boxes[:, 3] - boxes[:, 1] <= most[origins.places] * origins.longer_sides
        is_valid = are_valid(boxes) & are_valid(self._clipped(found.boxes, origins))
        rows = np.flatnonzero(origins.whole(boxes) & is_small & is_valid)
        rows = rows[np.argsort(origins.places[rows], kind="stable")]
        if found.mask_planes is not None:
            # Masks are slow to compute, so NMS comes first.
            groups = found.classes[rows] * len(most) + origins.places[rows]
            rows = rows[suppress(boxes[rows], found.scores[rows], groups, overlap)]
        return rows, origins[rows]

    def _clipped(self, boxes: Array, origins: Origins) -> Array:
        # YOLOX was trained to complete a body beyond the picture's edge. The others were not.
        return boxes if self._model.layout.fit == "corner" else origins.clipped(boxes)

    def _detections(
        self, found: Found, rows: Array, origins: Origins, image: Image, frame: Frame | None
    ) -> Detections:
        boxes, classes = self._clipped(found.boxes[rows], origins), found.classes[rows]
        in_input = image.to_input(origins.to_picture(boxes))
        columns = {"label": self._names[classes]}
        if found.keypoints is not None:
            points = found.keypoints[rows]
            each = origins[np.repeat(np.arange(len(rows)), points.shape[1])]
            moved = image.to_input(each.to_picture(np.tile(points[..., :2].reshape(-1, 2), 2)))
            moved = moved[:, :2].reshape(*points.shape[:2], 2)
            columns["keypoints"] = np.dstack([moved, points[..., 2]])
        if found.mask_planes is not None and found.mask_weights is not None:
            weights = found.mask_weights[rows]
            columns["mask"] = box_masks(found.mask_planes, weights, boxes, found.size)
            size = (frame and frame.size) or np.divide(image.size, image.scale)
            columns["mask_place"] = np.hstack([in_input, np.tile(size, (len(rows), 1))])
        return Detections(in_input, found.scores[rows], classes, **columns)


def person_detector(model: Model, min_score: float, device: str) -> Yolo:
    """Start a detector of people, for use inside another node."""
    node = Yolo(model=model, classes=["person"], min_score=min_score, device=device)
    node.start()
    return node

"""A detector from an ONNX file."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from visiongraph import Detections, Frame, Image, InputError, Node, Param, geometry
from visiongraph.toolkit import Array, Model

from ...declarations.qualities import CALIBRATED, NEEDS_COLOUR, PEOPLE, UNCALIBRATED
from ...maths.assignment import load_assignment
from ...maths.merging import PAIR_OVERLAP, merged, nms
from ...maths.overlap import suppress
from ...models.catalogue import OBJECTS, check_task
from ...models.onnx.preprocessing import Normalisation
from ...models.onnx.session import device_param, open_session, require_model
from ...models.score_curves import YOLO, calibrated_param
from ...models.sharing import shared
from ..params import Classes, classes_param, max_overlap_param, min_score_param
from .candidates import Labelled, are_valid, class_names, unusual_names, wanted_classes
from .detector_model import DetectorModel, Found
from .layouts import LayoutName
from .masks import box_masks
from .other_classes import OtherClasses
from .regions import Placed, View, packed, views_of, whole_view

_PADDING = 114


class Yolo(Node):
    """Detect objects with an ONNX model: YOLOX, YOLOv5 to YOLO26, RT-DETR or RF-DETR.

    A model for pose estimation adds the column `keypoints`, and one for instance segmentation the
    column `mask`. The layout and the class names come from the file, unless you state them. The
    picture is letterboxed or stretched as in the model's training. With `regions`, it runs on each
    of those boxes in place of the whole picture, and leaves out what a region's edge cuts through.
    Regions that fit side by side on the model's input, or beside the whole picture, share one run.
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
        load_assignment()
        self._least_score = YOLO.inverse(self.min_score) if self.calibrated else self.min_score
        path = require_model(self.model, "detector", "yolox-nano")
        session = open_session(path, self.model, self.device)
        layout = None if self.layout == "auto" else self.layout
        normalisation = None if self.normalisation == "auto" else self.normalisation
        model = shared(
            DetectorModel, session, layout, normalisation, self.input_side, (*self.names,)
        )
        self._model = model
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
    ) -> Annotated[Labelled, PEOPLE.when(classes=["person"]), UNCALIBRATED, CALIBRATED]:
        whole = [whole_view(image, frame)] if regions is None or self.whole else []
        views = [*whole, *(() if regions is None else views_of(image, regions, frame))]
        overlap = self.max_overlap if self._model.layout.needs_nms or regions is not None else 1
        parts: list[list[Detections]] = [[], []]
        for places in self._placed(views):
            found = self._find(places, self._others if whole else None)
            for place in places:
                is_whole = bool(whole) and place.view is whole[0]
                most = math.inf if is_whole and regions is not None else self.max_size
                rows = self._rows_on(found, place, most, overlap, is_alone=len(places) == 1)
                parts[not is_whole].append(self._detections(found, rows, place, image, frame))
        nothing = [Detections((), label=self._names[:0])]
        first, more = (nms(Detections.concatenate(part or nothing), overlap) for part in parts)
        both = merged(first, more, PAIR_OVERLAP, overlap)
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
        canvas = np.full((*self._model.size[::-1], 3), _PADDING, np.uint8)
        for place in places:
            # Ultralytics shrinks in one step, and a user expects the boxes that it gives.
            place.paint(canvas, in_one_step=self._model.layout.fit == "middle")
        return self._model.find(canvas, self._wanted, self._least_score, others)

    def _rows_on(
        self, found: Found, place: Placed, most: float, overlap: float, *, is_alone: bool
    ) -> Array:
        boxes, view = place.to_view(found.boxes), place.view
        fitting = (place.holds(found.boxes) | is_alone) & view.whole(boxes) & are_valid(boxes)
        rows = np.flatnonzero(fitting & (boxes[:, 3] - boxes[:, 1] <= most * max(view.size)))
        if found.mask_planes is None:
            return rows
        # Masks are slow to compute, so NMS comes first.
        kept = suppress(boxes[rows], found.scores[rows], found.classes[rows], overlap)
        return np.asarray(rows[kept])

    def _detections(
        self, found: Found, rows: Array, place: Placed, image: Image, frame: Frame | None
    ) -> Detections:
        def in_input(boxes: Array) -> Array:
            return image.to_input(place.to_view(boxes) + place.view.corner * 2)

        boxes, classes = found.boxes[rows], found.classes[rows]
        if self._model.layout.fit != "corner":
            # YOLOX was trained to complete a body beyond the picture's edge. The others were not.
            boxes = geometry.clip(boxes - place.corner * 2, place.size) + place.corner * 2
        columns = {"label": self._names[classes]}
        if found.keypoints is not None:
            points = found.keypoints[rows]
            moved = in_input(np.tile(points[..., :2].reshape(-1, 2), 2))[:, :2]
            columns["keypoints"] = np.dstack([moved.reshape(*points.shape[:2], 2), points[..., 2]])
        if found.mask_planes is not None and found.mask_weights is not None:
            columns["mask"] = box_masks(
                found.mask_planes, found.mask_weights[rows], boxes, self._model.size
            )
            size = (frame and frame.size) or np.divide(image.size, image.scale)
            columns["mask_place"] = np.hstack([in_input(boxes), np.tile(size, (len(rows), 1))])
        detections = Detections(in_input(boxes), found.scores[rows], classes, **columns)
        return detections[are_valid(boxes)]


def person_detector(model: Model, min_score: float, device: str) -> Yolo:
    """Start a detector of people, for use inside another node."""
    node = Yolo(model=model, classes=["person"], min_score=min_score, device=device)
    node.start()
    return node

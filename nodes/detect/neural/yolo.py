"""A detector from an ONNX file."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from visiongraph import Detections, Frame, Image, InputError, Node, Param, geometry
from visiongraph.toolkit import Array, Model

from ...figure.qualities import CALIBRATED, NEEDS_COLOUR, PEOPLE, UNCALIBRATED
from ...maths.assignment import load_assignment
from ...maths.merging import PAIR_OVERLAP, merged
from ...maths.overlap import suppress
from ...models.catalogue import OBJECTS, check_task
from ...models.score_curves import YOLO, calibrated_param
from .candidates import Labelled, are_proper, class_names, wanted_classes
from .detector_model import DetectorModel, Found
from .layouts import LayoutName
from .masks import box_masks
from .onnx_model import Normalisation, Session, device_param, require_model
from .other_classes import OtherClasses
from .regions import Placed, View, packed, views_of, whole_view

_PADDING = 114


class Yolo(Node):
    """Detect objects with an ONNX model: YOLOX, YOLOv5 to YOLO26, RT-DETR or RF-DETR.

    A model for poses adds the column `keypoints`, and one for masks the column `mask`. The layout
    and the class names come from the file, unless you state them. With `regions`, it looks at each
    of those boxes in place of the whole picture, and leaves out what a region's edge cuts through.
    Regions that fit side by side on the model's input, or beside the whole picture, share one run.
    """

    stateless = True

    model: Model | None = Param(
        None, doc="An .onnx file, or a name that `visiongraph models` lists."
    )
    classes: list[str | int] = Param(
        [], doc="The names or numbers of the classes to keep. An empty list keeps all."
    )
    names: list[str] = Param(
        [], doc="The names of the model's classes, in order. An empty one leaves its class out."
    )
    min_score: float = Param(
        0.1, ge=0, le=1, doc="The least score of a detection. Raise it to get fewer and surer ones."
    )
    max_overlap: float = Param(
        0.5,
        ge=0,
        le=1,
        doc="If two boxes of one class overlap by more than this, only one is kept. Raise it "
        "for crowds.",
    )
    max_size: float = Param(
        math.inf,
        gt=0,
        doc="The greatest height of a box, as a share of the longer side of its region.",
    )
    whole: bool = Param(
        False,
        doc="With true, it looks at the whole picture as well as at `regions`, and merges the "
        "boxes.",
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
        "auto", doc="The way in which the model's output is arranged."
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
        session = Session(
            require_model(self.model, "detector", "yolox-nano"), self.model, self.device
        )
        layout = None if self.layout == "auto" else self.layout
        normalisation = None if self.normalisation == "auto" else self.normalisation
        model = self._model = DetectorModel(
            session, layout, normalisation, self.input_side, self.names
        )
        for doubt in model.doubts:
            self.warn(doubt)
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
        overlap = self.max_overlap if self._model.layout.has_doubles or regions is not None else 1
        parts: list[list[Detections]] = [[], []]
        for places in self._placed(views):
            found = self._find(places, self._others if whole else None)
            for place in places:
                is_whole = bool(whole) and place.view is whole[0]
                most = math.inf if is_whole and regions is not None else self.max_size
                rows = self._rows_on(found, place, most, overlap, is_alone=len(places) == 1)
                parts[not is_whole].append(self._detections(found, rows, place, image, frame))
        first, more = (self._together(own, overlap) for own in parts)
        both = merged(first, more, PAIR_OVERLAP, overlap)
        return both.with_unchecked(scores=YOLO(both.scores)) if self.calibrated else both

    def _placed(self, views: list[View]) -> Iterator[list[Placed]]:
        """Each family gets its pictures as it did in training."""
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
        fitting = (place.holds(found.boxes) | is_alone) & view.whole(boxes) & are_proper(boxes)
        rows = np.flatnonzero(fitting & (boxes[:, 3] - boxes[:, 1] <= most * max(view.size)))
        if found.mask_planes is None:
            return rows
        # A mask takes time, so none is made for a double.
        return np.asarray(
            rows[suppress(boxes[rows], found.scores[rows], found.classes[rows], overlap)]
        )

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
        return Detections(in_input(boxes), found.scores[rows], classes, **columns)[
            are_proper(boxes)
        ]

    def _together(self, parts: list[Detections], overlap: float) -> Detections:
        found = Detections.concatenate(parts or [Detections((), label=self._names[:0])])
        return found[suppress(found.boxes, found.scores, found.classes, overlap)]

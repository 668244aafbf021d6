"""Infers the input and output format of a detector's ONNX file, and checks its outputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from visiongraph import InputError, geometry
from visiongraph.toolkit import Array

from ...models.onnx.description import stored, stored_names
from ...models.onnx.preprocessing import NORMALISATIONS, Normalisation
from ...models.onnx.session import FLOAT_TYPES, Session, fixed_sides, trial_picture
from .layouts import (
    LAYOUTS,
    Head,
    LayoutName,
    Outputs,
    Rows,
    are_whole,
    main_output,
    mask_planes,
)
from .other_classes import OtherClasses
from .recognition import layout_of, strides_for, wants_normalised
from .rf_detr import Keypoints, described, slot_names

_EXPECTED = (
    "a float input [1, 3, height, width], and the outputs of YOLOX, YOLOv5 to YOLO26, RT-DETR or "
    "RF-DETR. If it is one of those, name it with the parameter `layout`. "
    "`detect.hub` runs other DETRs"
)
_TASKS = {
    "classify": "classifies whole pictures, which `classify.onnx` does",
    "obb": "gives turned boxes",
}
_SIZE_INPUT = "orig_target_sizes"
_INTEGER_TYPES = {"tensor(int64)": np.int64, "tensor(int32)": np.int32}
_STRIDE, _USUAL_SIDE = 32, 640
# A box may reach beyond the picture, but is never this many times as large.
_MOST_SIDES = 8
# Scores may exceed 1, but a value above this is a length in pixels, from a wrong layout.
_MOST_SCORE = 10
_COCO_POSE = 17, 3
# So many boxes on a crop are compared with those on the whole trial picture, by their median IoU.
_SAMPLES, _LIKE_OVERLAP = 32, 0.9


@dataclass(frozen=True)
class Found:
    """The candidates above the confidence threshold, in the pixels of the model's input."""

    size: tuple[int, int]
    """The input's width and height."""
    boxes: Array
    scores: Array
    classes: Array
    keypoints: Array | None = None
    mask_weights: Array | None = None
    mask_planes: Array | None = None
    """The prototype masks, which span the input. A mask's log odds are their weighted sum."""


class DetectorModel:
    def __init__(
        self,
        session: Session,
        layout: LayoutName | None,
        normalisation: Normalisation | None,
        side: int | None,
        names: Sequence[str],
        freed: Session | None = None,
    ) -> None:
        """An argument that is None or empty is read from the file or inferred.

        `freed` is the same model without its stated shapes, which is used if it passes a trial.
        """
        self._session, metadata = session, session.metadata
        if (task := metadata.get("task", "detect")) not in ("detect", "pose", "segment"):
            does = _TASKS.get(task, f"has the task '{task}'")
            raise InputError(f"{session.path} {does}. Give a model for detect, pose or segment.")
        self._read_input(side)
        self.names = list(names) or stored_names(metadata)
        """An empty name marks an output that is no class, such as the background."""
        self.warnings: list[str] = []
        """Warnings about settings that seem wrong, and about what had to be guessed."""
        self._normalisation: Normalisation = "rgb-1"
        try:
            outputs = self._run(trial_picture(self.size))
            self.layout_name = layout or layout_of(metadata, outputs, self.size) or _no_layout()
            self.layout = LAYOUTS[self.layout_name]
            self._pose: tuple[int, ...] | None = None
            self._head = self._head_of(outputs)
            rows = self.layout.decode(outputs, self._head)
            has_chosen = rows.classes is not None
            self.class_count = None if has_chosen else rows.scores.shape[1] or _no_layout()
        except InputError:
            raise
        except Exception:
            raise session.unexpected(f"the layout '{layout}'" if layout else _EXPECTED) from None
        self._check_outputs(rows, np.arange(len(rows.scores)), is_trial=True)
        self._normalisation = normalisation or self.layout.normalisation
        is_settled = layout or normalisation or self.layout_name == "rf-detr"
        if "logits" in outputs and not is_settled and self.class_count not in (80, 91):
            self.warnings.append(
                f"{session.path} is taken for RT-DETR. If it is RF-DETR, set layout=rf-detr."
            )
        if self.layout.fit == "corner":
            self._choose_for_yolox(normalisation)
        self.takes_any_size = False
        if freed and self.layout.needs_nms and self._works_on_any_size(freed):
            self._session, self.takes_any_size = freed, True

    def _choose_for_yolox(self, stated: Normalisation | None) -> None:
        def boxes_for(picture: Array) -> Array:
            return main_output(self._run(picture))[:, :4].astype(float)

        self._normalisation = "imagenet"
        guess: Normalisation = "imagenet" if wants_normalised(boxes_for, self.size) else "bgr-255"
        self._normalisation = stated or guess
        if self._normalisation.endswith("255") != guess.endswith("255"):
            self.warnings.append(
                f"{self._session.path} seems to want normalisation={guess}, and may find nothing."
            )

    def _works_on_any_size(self, freed: Session) -> bool:
        """Try whether it gives the same numbers at the file's size, and like boxes on a crop."""
        picture = trial_picture(self.size)
        size = self.size[0] - self.step, self.size[1] - 2 * self.step
        try:
            ours, theirs = self._run(picture), self._run(picture, freed)
            is_same = all(np.allclose(ours[name], theirs[name], 1e-3, 1e-3) for name in ours)
            cropped = self._run(picture[: size[1], : size[0]], freed)
            few = self.layout.decode(cropped, replace(self._head, size=size)).centre_boxes
            every = self.layout.decode(ours, self._head).centre_boxes
        except Exception:  # A layer has the size built in.
            return False
        if not is_same or not 0 < len(few) < len(every):
            return False
        samples = few[:: -(-len(few) // _SAMPLES)]
        overlap = geometry.iou(*(geometry.from_cxcywh(b.astype(float)) for b in (samples, every)))
        return bool(np.median(overlap.max(axis=1)) >= _LIKE_OVERLAP)

    @property
    def step(self) -> int:
        """The number that the sides of an input of any size are multiples of."""
        return max(self._head.strides, default=self._stride)

    def find(
        self, canvas: Array, wanted: Array, least: float, others: OtherClasses | None = None
    ) -> Found:
        outputs, size = self._run(canvas), (canvas.shape[1], canvas.shape[0])
        rows = self.layout.decode(outputs, replace(self._head, size=size))
        if others:
            others.see(rows)
        kept, scores, classes = rows.best(wanted, least)
        self._check_outputs(rows, kept, is_trial=False)
        boxes = geometry.from_cxcywh(rows.centre_boxes[kept].astype(float))
        extras = rows.extras[kept, classes] if self._head.keypoints else rows.extras[kept]
        planes = mask_planes(outputs)
        if planes is not None and not extras.shape[1]:  # RF-DETR has a plane for each row.
            return Found(size, boxes, scores, classes, None, np.eye(len(kept)), planes[kept])
        if planes is not None:
            return Found(size, boxes, scores, classes, None, extras, planes)
        return Found(size, boxes, scores, classes, self._keypoints(extras))

    def _keypoints(self, extras: Array) -> Array | None:
        if self._pose is None:
            return None
        points = extras.reshape(len(extras), *self._pose).astype(float)
        return np.pad(points, [(0, 0), (0, 0), (0, 3 - self._pose[1])], constant_values=1)

    def _read_input(self, side: int | None) -> None:
        session = self._session
        first, *others = session.inputs or [None]
        is_known = all(port.name == _SIZE_INPUT for port in others)
        if not first or len(first.shape) != 4 or first.type not in FLOAT_TYPES or not is_known:
            raise session.unexpected(_EXPECTED)
        stated = stored(session.metadata, "imgsz")
        sides = stated if isinstance(stated, int | list | tuple) else _USUAL_SIDE
        stride = stored(session.metadata, "stride")
        self._stride = stride = stride if isinstance(stride, int) and stride > 0 else _STRIDE
        free = [max(side // stride, 1) * stride] * 2 if side else np.resize(sides, 2).tolist()
        batch, _, height, width = fixed_sides(first)
        self._batch, self.size = batch or 1, (width or free[1], height or free[0])

    def _run(self, canvas: Array, session: Session | None = None) -> Outputs:
        picture, *others = self._session.inputs
        pictures = np.broadcast_to(canvas, (self._batch, *canvas.shape))
        steps = NORMALISATIONS[self._normalisation]
        inputs = {picture.name: steps.batch(pictures, FLOAT_TYPES[picture.type])}
        for port in others:
            dtype = _INTEGER_TYPES.get(port.type, np.float32)
            inputs[port.name] = np.array([self.size] * self._batch, dtype)
        return (session or self._session).run(inputs)

    def _head_of(self, outputs: Outputs) -> Head:
        """Infer the detection head from a trial run, and set the shape of the keypoints."""
        head = Head(self.size, names=len(self.names))
        if self.layout.fit == "corner":
            strides = strides_for(self.size, len(main_output(outputs))) or _no_layout()
            return replace(head, strides=strides)
        if self.layout_name == "rf-detr":
            return replace(head, keypoints=self._read_rf_detr(outputs, head))
        if self.layout.fit == "stretch":
            return head
        if (planes := mask_planes(outputs)) is not None:
            return replace(head, extras=len(planes))
        rows = self.layout.decode(outputs, head)
        stated = stored(self._session.metadata, "kpt_shape")
        spare = rows.extras.shape[1] or rows.scores[:1].size - (len(self.names) or 1)
        # Without metadata, COCO's keypoints are told from classes by being in pixels.
        is_coco_pose = spare == np.prod(_COCO_POSE) and (
            rows.classes is not None or rows.scores.max() > 1
        )
        if isinstance(stated, list | tuple) or is_coco_pose:
            self._pose = tuple(stated or _COCO_POSE)
            return replace(head, extras=int(np.prod(self._pose)))
        return head

    def _read_rf_detr(self, outputs: Outputs, head: Head) -> Keypoints | None:
        """Return RF-DETR's keypoint decoder, and set the class names and the keypoints' shape."""
        path, description = self._session.path, described(self._session.metadata)
        slots = self.layout.decode(outputs, head).scores.shape[1]
        if not description and len(self.names) == slots - 1:
            self.warnings.append(
                f"{path} has one output more than `names`, and its last is taken for the "
                "background. If its classes count from 1, as they did in RF-DETR's early "
                "releases, begin `names` with ''."
            )
        self.names = slot_names(description, self.names, slots)
        if "keypoints" not in outputs:
            return None
        if keypoints := Keypoints.of(description, outputs["keypoints"].shape[2], slots):
            self._pose = keypoints.count, 3
        else:
            self.warnings.append(
                f"{path} does not say how many keypoints each class has, so its keypoints are left "
                "out. Export it again with a newer RF-DETR."
            )
        return keypoints

    def _check_outputs(self, rows: Rows, kept: Array, *, is_trial: bool) -> None:
        if not len(kept):
            return
        cause = f"a wrong layout ({self.layout_name})"
        cause += "" if is_trial else f" or normalisation ({self._normalisation})"
        scores, sides = rows.scores[kept], rows.centre_boxes[kept, 2:]
        if not np.isfinite(scores).all():
            cause = "a damaged export, or float16 on this device"
            raise self._implausible("its scores are no numbers", cause)
        if (low := scores.min()) < -0.01 or scores.max() > _MOST_SCORE:
            raise self._implausible(f"its scores run from {low:.3g} to {scores.max():.3g}", cause)
        if rows.classes is not None and not are_whole(rows.classes[kept]):
            raise self._implausible("its classes are no whole numbers", cause)
        most = _MOST_SIDES * max(self.size)
        if sides.max() > most and (side := np.median(sides.max(axis=1))) > most:
            raise self._implausible(f"its boxes are {side:.3g} pixels wide", cause)
        are_shares = 0 < abs(rows.centre_boxes[kept]).max() <= 1.5
        if are_shares or (is_trial and self._is_in_a_corner(rows)):
            raise self._implausible("its boxes all lie in one corner", cause)

    def _is_in_a_corner(self, rows: Rows) -> bool:
        """Detect undecoded offsets. A grid's decoded boxes cover the input, whatever it shows."""
        middle = np.median(abs(rows.centre_boxes[:, :2]))
        return self.layout.needs_nms and bool(0 < middle < 0.02 * min(self.size))

    def _implausible(self, symptom: str, cause: str) -> InputError:
        return InputError(
            f"{self._session.path} gives nonsense: {symptom}. The likely cause is {cause}. "
            "The parameters `layout` and `normalisation` say what it is."
        )


def _no_layout() -> NoReturn:
    raise ValueError("its outputs fit none of the known layouts")

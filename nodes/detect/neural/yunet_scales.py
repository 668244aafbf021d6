"""A search for faces that would rather be wrong than miss one."""

import math
from collections.abc import Iterator
from queue import Empty, SimpleQueue
from threading import Lock
from typing import Annotated, NamedTuple

import numpy as np

from visiongraph import Detections, Frame, Image, Node, Param, geometry
from visiongraph.toolkit import Array, Model

from ...figure.qualities import FACES, RAW_SCORES
from ...maths.overlap import suppress
from ...maths.pictures.resizing import resized_pixels
from ...models.catalogue import FACES as FACE_TASK
from ...models.catalogue import check_task
from .yunet_network import Network, yunet_weights

# YuNet finds faces of about 10 to 300 pixels, so these steps leave no size out.
_STEP, _SMALLEST_SIDE = 2.5, 90
_MAX_OVERLAP = 0.3
# A panorama gets no more pixels than a picture of this shape.
_WIDEST = 2.4
_PHOTO_ZOOM = 2
# An upright face also scores in a turned picture, with a poor box. Only sure ones count there.
_TURNED_SCORE = 0.8
_FAINT_SHARE = 0.6


class Found(NamedTuple):
    out: Annotated[Detections, FACES, RAW_SCORES]
    faint: Annotated[Detections, FACES, RAW_SCORES]


class YunetScales(Node):
    """Detect faces with YuNet at several scales, from the smallest to those that fill the picture.

    It also looks for large faces that lie on their side. A photo is searched more closely still,
    and for faces in any direction. `faint` holds what nearly reached `min_score`, for a review.
    """

    stateless = True

    model: Model = Param("yunet", doc="An .onnx file of YuNet, or the name `yunet`.")
    min_score: float = Param(
        0.4, ge=0, le=1, doc="The least score of a face. Raise it to get fewer and surer ones."
    )
    short_side: int = Param(
        1080,
        ge=32,
        le=8192,
        doc="A larger frame is shrunk until its shorter side has this many pixels. Raise it to "
        "find smaller faces.",
    )
    least_side: int = Param(
        360,
        ge=32,
        le=8192,
        doc="A smaller frame is enlarged until its shorter side has this many pixels. Raise it "
        "to find smaller faces.",
    )
    photo_side: int = Param(
        2160,
        ge=32,
        le=8192,
        doc="A photo is brought to this size, but is enlarged no more than twice.",
    )

    def check_params(self) -> None:
        check_task(self.model, FACE_TASK)

    def start(self) -> None:
        self._weights, self._making = yunet_weights(self.model), Lock()
        self._idle = SimpleQueue[dict[int, Network]]()
        """For each thread that is not at work, a network for each look."""

    def process(self, image: Image, frame: Frame) -> Found:
        try:
            networks = self._idle.get_nowait()
        except Empty:
            networks = {}
        found = []
        for look, (pixels, turns) in enumerate(self._looks(image, bool(frame.photo))):
            # Photos differ in size, so nothing is gained by a network for each look.
            own = 0 if frame.photo else look
            if own not in networks:
                with self._making:
                    networks[own] = Network(
                        self._weights, _FAINT_SHARE * self.min_score, _MAX_OVERLAP
                    )
            faces = networks[own].faces(np.ascontiguousarray(np.rot90(pixels, turns)))
            faces = faces[faces[:, 14] >= _TURNED_SCORE] if turns else faces
            boxes = _turned_back(geometry.from_xywh(faces[:, :4]), turns, pixels.shape[1::-1])
            factors = np.tile(np.divide(image.size, pixels.shape[1::-1]), 2)
            found.append(Detections(image.to_input(boxes * factors), faces[:, 14]))
        self._idle.put(networks)
        every = Detections.concatenate(found)
        every = every[suppress(every.boxes, every.scores, every.classes, _MAX_OVERLAP)]
        return Found(every[every.scores >= self.min_score], every[every.scores < self.min_score])

    def _looks(self, image: Image, is_photo: bool) -> Iterator[tuple[Array, int]]:
        """Each copy of the picture, and the quarter turns to give it."""
        short, long = sorted(image.size)
        most = self.photo_side if is_photo else self.short_side
        side = min(max(short * (_PHOTO_ZOOM if is_photo else 1), self.least_side), most)
        factor = min(side / short, most * math.sqrt(_WIDEST / (short * long)))
        pixels, copies = image.to("bgr").pixels, list[Array]()
        while not copies or factor * short >= _SMALLEST_SIDE:
            width, height = (max(round(own * factor), 1) for own in image.size)
            copies.append(
                resized_pixels(copies[-1] if len(copies) > 1 else pixels, (width, height))
            )
            factor /= _STEP
        yield from ((copy, 0) for copy in copies)
        if is_photo:
            yield from ((copy, turns) for copy in copies[1:] or copies for turns in (1, 2, 3))
        else:
            yield from ((copies[-1], turns) for turns in (1, 3))


def _turned_back(boxes: Array, turns: int, size: tuple[int, ...]) -> Array:
    """From a picture that `np.rot90` has turned so often, to the picture of this size."""
    for turn in reversed(range(turns)):
        x1, y1, x2, y2 = boxes.T
        boxes = np.column_stack([size[turn % 2] - y2, x1, size[turn % 2] - y1, x2])
    return boxes

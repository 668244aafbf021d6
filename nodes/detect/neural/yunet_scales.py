"""A multi-scale search for faces that favours recall over precision."""

from typing import Annotated, NamedTuple

import numpy as np

from visiongraph import Detections, Frame, Image, Param, geometry
from visiongraph.toolkit import Array, Model

from ...declarations.qualities import FACES, RAW_SCORES
from ...maths.merging import nms
from ...maths.pictures.resizing import resized_pixels
from ...maths.pictures.turning import Turn, turned_boxes, turned_pixels
from .yunet import YunetDetector
from .yunet_network import MAX_OVERLAP, Network

# YuNet finds faces of about 10 to 300 pixels, so these steps leave no size out.
_STEP, _SMALLEST_SIDE = 2.5, 90
# A picture with a larger aspect ratio than this gets no more pixels than one with this ratio.
_WIDEST = 2.4
_PHOTO_ZOOM = 2
# An upright face also scores in a turned picture, with a poor box. Only high scores count there.
_TURNED_SCORE = 0.8
_FAINT_SHARE = 0.6
# Enlarged, any speck is a little like a face, so only tiny, high-scoring ones count there.
_TINY_ZOOM, _TINY_SCORE, _TINY_HEIGHT = 2, 0.65, 20
# A frame of at most this many pixels is always searched at twice its size too, which is cheap.
_FEW_PIXELS = 640 * 360


class Found(NamedTuple):
    out: Annotated[Detections, FACES, RAW_SCORES]
    faint: Annotated[Detections, FACES, RAW_SCORES]


class YunetScales(YunetDetector):
    """Detect faces with YuNet on an image pyramid, from tiny ones to those that fill the picture.

    It searches the picture as it is, or as `turn` sets it upright, and also finds clear faces that
    lie on their side or upside down. Where `enlarge` is true, and on small frames, it also searches
    at twice the size, for faces under 15 pixels. `faint` holds what nearly reached `min_score`.
    """

    model: Model = Param("yunet", doc="An .onnx file of YuNet, or the name `yunet`.")
    short_side: int | None = Param(
        None,
        ge=32,
        le=8192,
        doc="A larger frame is shrunk until its shorter side has this many pixels, which is "
        "faster and misses small faces. With null, no frame is shrunk.",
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
        doc="A smaller photo is enlarged up to twice, until its shorter side has this many pixels.",
    )

    def start(self) -> None:
        self._network = Network(self.model, _FAINT_SHARE * self.min_score, MAX_OVERLAP, self.device)

    def process(
        self, image: Image, frame: Frame, turn: Turn | None = None, enlarge: bool | None = None
    ) -> Found:
        zoom = self._zoom(image.size, bool(frame.photo))
        levels = pyramid(image, zoom)
        upright = turn.quarters if turn else 0
        found = [faces_on(self._network, image, levels, upright)]
        is_small = image.size[0] * image.size[1] <= _FEW_PIXELS
        if (enlarge or is_small) and not frame.photo and 1 <= zoom < _TINY_ZOOM:
            faces = faces_on(self._network, image, pyramid(image, _TINY_ZOOM)[:1], upright)
            is_tiny = geometry.sizes(image.from_input(faces.boxes)).max(axis=1) <= _TINY_HEIGHT
            found.append(faces[is_tiny & (faces.scores >= _TINY_SCORE)])
        # The first level costs five times as much as all the others.
        for quarters in sorted({0, 1, 2, 3} - {upright}):
            faces = faces_on(self._network, image, levels[1:] or levels, quarters)
            found.append(faces[faces.scores >= _TURNED_SCORE])
        every = nms(Detections.concatenate(found), MAX_OVERLAP)
        return Found(every[every.scores >= self.min_score], every[every.scores < self.min_score])

    def _zoom(self, size: tuple[int, int], is_photo: bool) -> float:
        short, long = sorted(size)
        wanted = max(self.least_side, min(_PHOTO_ZOOM * short, self.photo_side) * is_photo)
        zoom = max(wanted * min(1 / short, np.sqrt(_WIDEST / (short * long))), 1)
        return float(zoom if is_photo else min(zoom, (self.short_side or np.inf) / short))


def pyramid(image: Image, zoom: float) -> list[Array]:
    """Build a BGR image pyramid whose first level is the picture scaled by `zoom`."""
    pixels, levels = image.to("bgr").pixels, list[Array]()
    while not levels or zoom * min(image.size) >= _SMALLEST_SIDE:
        width, height = (max(round(side * zoom), 1) for side in image.size)
        levels.append(resized_pixels(levels[-1] if len(levels) > 1 else pixels, (width, height)))
        zoom /= _STEP
    return levels


def faces_on(network: Network, image: Image, levels: list[Array], quarters: int) -> Detections:
    """Detect the faces that are upright after these quarter turns, in the input's pixels."""
    found = [Detections.empty()]
    for level in levels:
        turned = turned_pixels(level, quarters)
        boxes, scores = network.boxes(turned)
        boxes = turned_boxes(boxes, -quarters, turned.shape[1::-1])
        factors = np.tile(np.divide(image.size, level.shape[1::-1]), 2)
        found.append(Detections(image.to_input(boxes * factors), scores))
    return Detections.concatenate(found)

"""Where the tracks spent their time."""

import cv2
import numpy as np

from visiongraph import Frame, Image, Param, Status, Tracks

from ...maths.pictures.resizing import resized
from ..anchors import Anchor, anchor_param, anchors
from ..writing import Writing, save_picture

_CELLS, _LARGEST = 120, 720


class HeatMap(Writing):
    """Write a heat map, `NAME.png`: the mean picture, coloured by the time spent at each place.

    The colour rises with the square root of that time, from dark red to yellow at the peak.
    """

    name: str = Param("heat-map", doc="The name of the file.")
    anchor: Anchor = anchor_param()
    spread: float = Param(
        0.015,
        gt=0,
        le=1,
        doc="The blur's sigma, as a share of the picture's height. Raise it for a smoother map.",
    )

    def written_files(self) -> list[str]:
        return [f"{self.name}.png"]

    def start(self) -> None:
        super().start()
        self._seconds, self._frames = np.zeros((_CELLS, _CELLS)), 0

    def process(self, tracks: Tracks, image: Image, frame: Frame) -> None:
        if not self.has_folder:
            return
        small = resized(image, min(_LARGEST, *image.size)).to("bgr")
        if not self._frames:
            self._sum = np.zeros(small.pixels.shape)
        self._frames += 1
        cv2.accumulate(cv2.resize(small.pixels, self._sum.shape[1::-1]), self._sum)
        boxes = image.from_input(tracks.boxes[tracks.status == Status.CONFIRMED])
        x, y = (anchors(boxes, self.anchor) / image.size * _CELLS).clip(0, _CELLS - 1).astype(int).T
        np.add.at(self._seconds, (y, x), frame.dt)
        self.save_if_due()

    def save(self) -> None:
        heat = cv2.resize(self._seconds, self._sum.shape[1::-1])
        heat = cv2.GaussianBlur(heat, (0, 0), self.spread * len(heat))
        shares = np.sqrt(heat / max(heat.max(), 1e-12))
        colours = cv2.applyColorMap((70 + 185 * shares).astype(np.uint8), cv2.COLORMAP_INFERNO)
        cover = (3 * shares).clip(max=0.8)[..., None]
        pixels = (self._sum / self._frames * (1 - cover) + colours * cover).astype(np.uint8)
        save_picture(self.folder / self.written_files()[0], pixels, Image(pixels))

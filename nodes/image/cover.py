"""Hides what is tracked."""

from collections import deque
from collections.abc import Iterator
from itertools import starmap
from typing import Literal

import cv2
import numpy as np

from visiongraph import Frame, Image, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import TIME_SLACK, LookAhead, hold_back_param


class Cover(Node):
    """Cover every place where a track is, has just been, or is about to be.

    It covers the box around all of a track's boxes within `seconds`, so it holds its results back.
    """

    style: Literal["blur", "mosaic", "black"] = Param(
        "blur", doc="The first two keep a few coarse cells of colour; the last nothing."
    )
    cells: int = Param(4, ge=1, le=100, doc="Along a box's longer side. More hides less.")
    margin: float = Param(
        0.2, ge=0, le=100, doc="Share of its size added to each side of a box. Higher covers more."
    )
    seconds: float = Param(0.4, ge=0, le=600, doc="Before and after. Higher covers more, later.")
    hold_back: int = hold_back_param(60)
    tentative: bool = Param(False, doc="True also covers unconfirmed tracks, clutter included.")

    def start(self) -> None:
        self._waiting = LookAhead[Image](self.hold_back)
        self._around: deque[tuple[float, Tracks]] = deque(maxlen=2 * self.hold_back + 1)

    def process(self, tracks: Tracks, image: Image, frame: Frame) -> Iterator[Image]:
        wanted = (tracks.status == Status.CONFIRMED) | (tracks.seen & self.tentative)
        self._around.append((frame.time, Tracks(tracks.boxes[wanted], tracks.ids[wanted])))
        return starmap(self._covered, self._waiting.due(frame, image, self.seconds))

    def flush(self) -> Iterator[Image]:
        return starmap(self._covered, self._waiting.rest())

    def _covered(self, frame: Frame, image: Image) -> Image:
        reach = self.seconds + TIME_SLACK * frame.dt
        near = [tracks for time, tracks in self._around if abs(time - frame.time) <= reach]
        ids = np.concatenate([tracks.ids for tracks in near])
        if not len(ids):
            return image
        boxes = geometry.scaled(np.vstack([tracks.boxes for tracks in near]), 1 + 2 * self.margin)
        hulls = [
            (*b[:, :2].min(axis=0), *b[:, 2:].max(axis=0))
            for b in (boxes[ids == i] for i in np.unique(ids))
        ]
        pixels = image.to("bgr").pixels.copy()
        for part in (pixels[window] for window in image.windows(np.array(hulls))):
            if part.size:
                size = part.shape[1::-1]
                coarse = [-(-self.cells * side // max(size)) for side in size]
                cells = cv2.resize(part, coarse, interpolation=cv2.INTER_AREA) * (
                    self.style != "black"
                )
                smooth = cv2.INTER_LINEAR if self.style == "blur" else cv2.INTER_NEAREST
                part[:] = cv2.resize(cells, size, interpolation=smooth)
        return Image(pixels, image.scale)

"""Hides what is tracked."""

from collections import deque
from collections.abc import Iterator
from itertools import starmap
from typing import Literal

import cv2
import numpy as np

from visiongraph import (
    Frame,
    Image,
    InputError,
    Mask,
    Node,
    NumberedTracks,
    Param,
    Status,
    Tracks,
    geometry,
)
from visiongraph.toolkit import TIME_SLACK, Array, LookAhead, hold_back_param

from ..declarations.places import how_to_place
from ..maths.hulls import hull
from ..maths.pictures.turning import Turn
from ..people.kept_faces import SURE, Choice, Kept, keep_param
from .hand_boxes import Corners, HandBox

# The least side of a cell, in pixels. Smaller cells would keep most of a small face.
_SMALLEST_CELL = 12
# The least side of a user's box, in pixels. Shares with one number over 1 come to less.
_SMALLEST_BY_HAND = 3


class Cover(Node):
    """Anonymise: blur, pixelate or black out where a track is, has just been, or is about to be.

    It covers the box around all of a track's boxes within `seconds`, so it holds its results back.
    All that is left of a covered box is the mean colour of each of a few cells, and of a small box
    just one colour, so no sharpening brings it back. `turn` tells which side of a box is its top.
    """

    style: Literal["blur", "mosaic", "black"] = Param(
        "blur",
        doc="`blur` and `mosaic` keep a few coarse cells of colour, and `black` keeps nothing.",
    )
    cells: int = Param(
        4, ge=1, le=100, doc="The number of cells along a box's longer side. More cells hide less."
    )
    margin: float = Param(
        0.2, ge=0, le=100, doc="The share of a box's size that is added on each side."
    )
    above: float = Param(
        0.0, ge=0, le=100, doc="A further share of a box's height added at the top, for the hair."
    )
    min_aspect: float = Param(
        0.0,
        ge=0,
        le=100,
        doc="The least aspect ratio (width to height) of a box. It widens a face in profile.",
    )
    seconds: float = Param(
        0.4,
        ge=0,
        le=600,
        doc="The time before and after each frame whose boxes are covered too. Raising it "
        "covers more, and delays the result.",
    )
    hold_back: int = hold_back_param(60)
    tentative: bool = Param(
        False, doc="With true, unconfirmed tracks are covered too, clutter included."
    )
    keep: Kept = keep_param()
    boxes: list[Corners | HandBox] | Corners | HandBox = Param(
        [],
        doc="Further boxes to cover. Each is [x1, y1, x2, y2] in pixels or shares, or a mapping "
        "with that as `box` and any of `seconds: [start, end]`, `moves_to` and `photo`.",
    )

    def check_params(self) -> None:
        for box in self._hand_boxes():
            box.check()

    def start(self) -> None:
        self._waiting = LookAhead[tuple[Image, Tracks, Turn]](self.hold_back)
        self._around: deque[tuple[float, Tracks]] = deque(maxlen=2 * self.hold_back + 1)
        self._choice = Choice(self.keep)
        self._by_hand = self._hand_boxes()
        self._unused = set(self._by_hand)
        self._start: float | None = None
        self._advice = ""

    def process(
        self, tracks: NumberedTracks, image: Image, frame: Frame, turn: Turn | None = None
    ) -> Iterator[Image]:
        self._start = frame.time if self._start is None else self._start
        tracks = tracks[(tracks.status == Status.CONFIRMED) | (tracks.seen & self.tentative)]
        is_kept = self._choice.clear(tracks, frame)
        self._around.append((frame.time, _without_state(tracks[~is_kept])))
        waiting = image, _without_state(tracks[is_kept]), turn or Turn()
        return starmap(self._covered, self._waiting.due(frame, waiting, self._reach(frame)))

    def flush(self) -> Iterator[Image]:
        yield from starmap(self._covered, self._waiting.rest())
        for complaint in self._choice.complaints():
            self.warn(complaint)
        for box in self._by_hand:
            if box in self._unused:
                fault = "Check its name and" if box.photo else "Check its time and"
                self.warn(f"the box {box} COVERED NOTHING. {fault} its place. {self._advice}")

    def _hand_boxes(self) -> list[HandBox]:
        listed = self.boxes if isinstance(self.boxes, list) else [self.boxes]
        return [box if isinstance(box, HandBox) else HandBox(box) for box in listed]

    def _reach(self, frame: Frame) -> float:
        return 0 if frame.photo else self.seconds

    def _covered(self, frame: Frame, waiting: tuple[Image, Tracks, Turn]) -> Image:
        image, kept, turn = waiting
        reach = self._reach(frame) + TIME_SLACK * frame.dt
        near = [tracks for time, tracks in self._around if abs(time - frame.time) <= reach]
        ids, boxes, scores = (
            np.concatenate([tracks[name] for tracks in near])
            for name in ("ids", "boxes", "confidence")
        )
        by_hand = self._placed_by_hand(frame, image)
        if not len(ids) and not by_hand:
            return image
        keys = np.unique(ids)
        is_sure = np.isin(keys, ids[scores >= SURE])
        boxes = turn.to_input(self._with_margins(turn.to_upright(boxes), image))
        covers = np.array([hull(boxes[ids == key]) for key in keys]).reshape(-1, 4)
        source = image.to("bgr").pixels
        pixels, painted = source.copy(), np.zeros(source.shape[:2], bool)
        for window in image.windows(covers[~is_sure]):
            self._paint(pixels[window])
            painted[window] = True
        # What is plainly the kept face is nobody else's, so no doubtful cover lies on it.
        for window in image.windows(kept.boxes):
            pixels[window], painted[window] = source[window], False
        for window in image.windows(np.vstack([covers[is_sure], *by_hand])):
            self._paint(pixels[window])
            painted[window] = True
        if image.covered is not None:
            painted |= image.covered.like(image)
        return Image(pixels, image.scale, "bgr", covered=Mask(painted, image.scale))

    def _with_margins(self, boxes: Array, image: Image) -> Array:
        states = geometry.to_cxcywh(boxes)
        states[:, 2] = np.maximum(
            states[:, 2], self.min_aspect * states[:, 3] * image.scale[1] / image.scale[0]
        )
        wide = geometry.scaled(geometry.from_cxcywh(states), 1 + 2 * self.margin)
        wide[:, 1] -= self.above * states[:, 3]
        return wide

    def _placed_by_hand(self, frame: Frame, image: Image) -> list[Array]:
        elapsed = frame.time - (self._start or 0)
        placed = {b: box for b in self._by_hand if (box := b.at(frame, elapsed)) is not None}
        self._advice = how_to_place(frame.size or image.size)
        for given, box in placed.items():
            inside = image.pixels[image.windows(box[None])[0]]
            if min(inside.shape[:2]) >= _SMALLEST_BY_HAND:
                self._unused.discard(given)
            # A moving box may pass the edge, and a box for all photos may miss a small one.
            elif not given.moves_to and given.photo == frame.photo:
                where = frame.photo or "the picture"
                raise InputError(f"the box {given} covers nothing of {where}. {self._advice}")
        return list(placed.values())

    def _paint(self, part: Array) -> None:
        if not part.size:
            return
        size = part.shape[1::-1]
        across = min(self.cells, max(max(size) // _SMALLEST_CELL, 1))
        coarse = [-(-across * side // max(size)) for side in size]
        cells = cv2.resize(part, coarse, interpolation=cv2.INTER_AREA) * (self.style != "black")
        smooth = cv2.INTER_LINEAR if self.style == "blur" else cv2.INTER_NEAREST
        part[:] = cv2.resize(cells, size, interpolation=smooth)


def _without_state(tracks: Tracks) -> Tracks:
    """Keep only the boxes, ids and confidence, which is 0 for a box that is only predicted."""
    return Tracks(tracks.boxes, tracks.ids, confidence=tracks.confidence * tracks.seen)

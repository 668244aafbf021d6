"""Detects the orientation of footage that has no rotation tag."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from visiongraph import Frame, Image, Node, Param
from visiongraph.toolkit import Array, Model, hold_back_param

from ...maths.pictures.turning import Turn, turned_pixels
from ...models.catalogue import FACES, OBJECTS, check_task
from ...models.onnx.session import device_param
from .yolo import person_detector
from .yunet_network import MAX_OVERLAP, Network
from .yunet_scales import faces_on, pyramid

# A high power lets one confident detection outweigh many weak ones.
_POWER, _LEAST_FACE, _LEAST_PERSON = 4, 0.5, 0.2
# Hysteresis: another direction takes over if its evidence exceeds the ratio plus the margin.
_RATIO, _MARGIN = 1.2, 0.05


class Turned(NamedTuple):
    out: Image
    turn: Turn


class Upright(Node):
    """Rotate the picture by quarter turns, so that the faces and people in it are upright.

    It is for footage that is sideways or upside down and has no rotation tag. It detects faces and
    people in all four directions now and then, and after a cut. Where the direction has changed, it
    finds the frame on which that happened, so it holds its results back. Boxes on the result are
    not in the input's coordinates: pass `turn` to the nodes that take it.
    """

    model: Model = Param("yunet", doc="An .onnx file of YuNet, or the name `yunet`.")
    people_model: Model = Param("yolox-nano", doc="A model of `detect.yolo` that knows people.")
    seconds: float = Param(
        1.0, ge=0, le=600, doc="The time between two tests, and so the delay of the results."
    )
    hold_back: int = hold_back_param(60)
    device: str = device_param()

    def check_params(self) -> None:
        check_task(self.model, FACES)
        check_task(self.people_model, OBJECTS)

    def start(self) -> None:
        self._faces = Network(self.model, _LEAST_FACE, MAX_OVERLAP, self.device)
        self._people = person_detector(self.people_model, _LEAST_PERSON, self.device)
        self._held: list[Image] = []
        self._quarters, self._tested = 0, -np.inf

    def process(self, image: Image, frame: Frame, is_cut: bool | None = None) -> Iterator[Turned]:
        if is_cut or frame.photo:
            yield from self.flush()
            self._tested = -np.inf
        if frame.photo:
            self._quarters = 0
        self._held.append(image)
        if frame.time - self._tested >= self.seconds or len(self._held) > self.hold_back:
            self._tested = frame.time
            yield from self.flush()

    def flush(self) -> Iterator[Turned]:
        held, self._held = self._held, []
        if not held:
            return
        before = self._quarters
        evidence = [self._evidence(held[-1], quarters) for quarters in range(4)]
        if max(evidence) < _MARGIN:
            evidence = [self._evidence(held[-1], quarters, closely=True) for quarters in range(4)]
        if max(evidence) > _RATIO * evidence[before] + _MARGIN:
            self._quarters = int(np.argmax(evidence))

        def has_turned(image: Image) -> bool:
            return self._evidence(image, before) < self._evidence(image, self._quarters) + _MARGIN

        first = 0 if before == self._quarters else bisect_left(held[:-1], True, key=has_turned)
        for number, image in enumerate(held):
            turn = Turn(before if number < first else self._quarters, image.size, image.scale)
            yield Turned(turn.applied_to(image), turn)

    def _evidence(self, image: Image, quarters: int, *, closely: bool = False) -> float:
        """Score the faces and people found after these turns. `closely` seeks tiny faces."""
        levels = pyramid(image, 1)
        faces = faces_on(self._faces, image, levels[:1] if closely else levels[1:], quarters)
        scores: Array = (faces.scores - _LEAST_FACE) / (1 - _LEAST_FACE)
        if not closely:
            people = self._people.process(Image(turned_pixels(levels[0], quarters)))
            scores = np.append(scores, people.scores)
        return float((scores**_POWER).sum())

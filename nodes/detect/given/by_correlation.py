"""Finds the given objects again by their looks."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Image, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ...figure.qualities import NEW_ROWS, RAW_SCORES
from .boxes import GivenBoxes
from .filter import CorrelationFilter

_LEAST_SIDE = 4


class ByCorrelation(Node):
    """Learn what each given box looks like, and find it again near where it last was.

    A score is the answer of a correlation filter: 1 for the same picture, and about 0.1 for any
    other. After a frame without a find, it searches where `tracks` has the object.
    """

    min_score: float = Param(
        0.15,
        ge=0,
        le=1,
        doc="The least score of a find. Raise it to leave more to the tracker; at 1, the "
        "tracker does it all.",
    )
    memory: float = Param(
        50.0,
        ge=1,
        doc="The number of frames over which the object's looks are averaged. Raise it to adapt "
        "more slowly.",
    )

    def start(self) -> None:
        self._filters: dict[int, CorrelationFilter] = {}
        self._states: dict[int, Array] = {}

    def after_cut(self) -> None:
        self.start()

    def process(
        self, given: GivenBoxes, image: Image, tracks: Tracks | None = None
    ) -> Annotated[GivenBoxes, RAW_SCORES, NEW_ROWS]:
        grey = image.to("grey").pixels
        expected = self._by_number(tracks, image) if tracks else {}
        last, self._states, scores = self._states, {}, []
        for number, own in self._filters.items() if self.min_score < 1 else ():
            if (around := last.get(number, expected.get(number))) is None:
                continue
            state, score = own.find(grey, np.append(around[:2], around[2:].clip(_LEAST_SIDE)))
            if score >= self.min_score:
                own.learn(grey, state, 1 / self.memory)
                self._states[number] = state
                scores.append(min(score, 1))
        boxes = geometry.from_cxcywh(np.reshape(list(self._states.values()), (-1, 4)))
        found = Detections(image.to_input(boxes), scores, given=np.array(list(self._states), int))
        for number, state in self._by_number(given, image).items():
            self._filters[number], self._states[number] = CorrelationFilter(grey, state), state
        return Detections.concatenate([found, given]) if len(given) else found

    @staticmethod
    def _by_number(table: Detections | Tracks, image: Image) -> dict[int, Array]:
        if "given" not in table:
            return {}
        states = geometry.to_cxcywh(image.from_input(table.boxes))
        return dict(zip(table["given"].tolist(), states, strict=True))

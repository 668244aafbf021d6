"""Finds the given objects again by their appearance."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Image, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ...declarations.qualities import NEW_ROWS, RAW_SCORES
from .boxes import LEAST_SIDE, GivenBoxes
from .filter import CorrelationFilter


class ByCorrelation(Node):
    """Find each given box again near its last position, with a discriminative correlation filter.

    The filter is KCF's with a linear kernel. A score is its peak response: 1 for the same patch,
    and about 0.1 for any other. After a miss, it searches where `tracks` has the object.
    """

    min_score: float = Param(
        0.15,
        ge=0,
        le=1,
        doc="The least score of a detection. Raise it to leave more to the tracker; at 1, the "
        "tracker does it all.",
    )
    memory: float = Param(
        50.0,
        ge=1,
        doc="The time constant, in frames, of the filter's exponential moving average. The "
        "learning rate is its inverse, so raise it to adapt more slowly.",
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
        for number, model in self._filters.items() if self.min_score < 1 else ():
            if (around := last.get(number, expected.get(number))) is None:
                continue
            state, score = model.find(grey, np.append(around[:2], around[2:].clip(LEAST_SIDE)))
            if score >= self.min_score:
                model.learn(grey, state, 1 / self.memory)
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

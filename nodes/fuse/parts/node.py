"""The combined detector as a node."""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np

from visiongraph import Columns, Detections, Frame, Node, Param
from visiongraph.toolkit import Array

from ...figure.body import FULL_BODY, HEAD_SHOULDERS, PARTS, Part, body_boxes, part_numbers
from ...models.edgelets import read_part_model
from .likelihood import Hypotheses, evidence_of, load_matching

People = Annotated[
    Detections, Columns("combined"), Columns("parts_found", "part_visibility", internal=True)
]

# A lone part ranks below every combined response.
_LONE_SHARE = 0.49


class Combined(NamedTuple):
    out: People
    with_parts: People


class Parts(Node):
    """Combine responses of body parts into people, allowing for who hides whom.

    `out` holds the people that raise the joint likelihood; a score is at least 0.5, and is
    r / (1 + r) for a ratio r. `with_parts` adds the whole body of each response that none of them
    took, with a score below 0.5 and `combined` false, for a tracker's second pass.
    """

    stateless = True

    model: Path | None = Param(None, doc="The detector's own, which holds its rates of error.")
    parts: list[Part] | None = Param(
        None, doc="Those that were sought. By default, all of the model's."
    )
    beta: float = Param(
        1.0, ge=-20, le=20, doc="Favours detections over false alarms. Higher finds more."
    )
    part_weight: float = Param(
        0.35,
        gt=0,
        le=1,
        doc="Of a part against the full body, whose pixels it shares. 1 takes them as independent.",
    )
    min_head_score: float = Param(
        0.5,
        ge=0,
        le=1,
        doc="Least score of a head that proposes a person. Higher leaves more to the full body.",
    )
    min_lone_score: float = Param(
        0.8, ge=0, le=1, doc="Least score of a response that stands alone. Higher gives fewer."
    )
    use_scores: bool = Param(
        True, doc="True weighs each response by its score; false gives all of a part the same odds."
    )
    order: Literal["depth", "score"] = Param(
        "score",
        doc="In which hypotheses are tried: the nearest first, or heads and weak ones first.",
    )
    match_hidden: bool = Param(
        True, doc="True lets a half-hidden part take a response if it has one."
    )

    def start(self) -> None:
        load_matching()
        trees, self._rates = read_part_model(self.model)
        sought = np.isin(PARTS, self.parts or [PARTS[part] for part in trees])
        self._weights = sought * np.where(np.arange(len(PARTS)) == FULL_BODY, 1, self.part_weight)

    def process(self, responses: Annotated[Detections, Columns("part")], frame: Frame) -> Combined:
        parts = part_numbers(responses)
        bodies = body_boxes(responses.boxes, parts)
        evidence = evidence_of(
            self._rates, parts, self.beta, responses.scores if self.use_scores else None
        )
        evidence = evidence._replace(weights=self._weights)
        deviations = self._rates.deviations
        proposing = (parts == FULL_BODY) | (parts == HEAD_SHOULDERS) & (
            responses.scores >= self.min_head_score
        )
        hypotheses = Hypotheses(
            bodies,
            parts,
            proposing,
            evidence,
            deviations,
            frame.size,
            match_hidden=self.match_hidden,
        )
        present = hypotheses.search(self.order == "depth")
        reading = hypotheses.read(present)
        support = reading.support
        kept = present & (support > 0) & (reading.taken >= 0).any(axis=1)
        taken = reading.taken[kept]
        weights = (taken >= 0) * responses.scores[taken].clip(1e-6) / deviations[:, 2] ** 2
        boxes = np.einsum("np,npk->nk", weights / weights.sum(axis=1, keepdims=True), bodies[taken])
        scores = 1 / (1 + np.exp(-support[kept]))
        people = _people(boxes, scores, True, taken >= 0, reading.visibility[kept])
        lone = np.setdiff1d(np.flatnonzero(responses.scores >= self.min_lone_score), taken)
        only = np.eye(len(PARTS), dtype=bool)[parts[lone]]
        rest = _people(bodies[lone], _LONE_SHARE * responses.scores[lone], False, only, 1.0 * only)
        return Combined(people, Detections.concatenate([people, rest]))


def _people(
    boxes: Array, scores: Array, combined: bool, found: Array, visibility: Array
) -> Detections:
    return Detections(
        boxes, scores, combined=combined, parts_found=found, part_visibility=visibility
    )

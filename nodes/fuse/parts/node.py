"""The combined detector as a node."""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np
from scipy.special import expit

from visiongraph import Columns, Detections, Frame, Node, Param, geometry
from visiongraph.toolkit import Array

from ...declarations.qualities import NEW_ROWS, OBJECTS
from ...models.edgelets import read_part_model
from ...models.score_curves import COMBINED_PARTS, calibrated_param
from ...people.body import FULL_BODY, HEAD_SHOULDERS, PARTS, VISIBLE, Part, body_boxes, part_numbers
from .likelihood import Hypotheses, evidence_of, match_parts

People = Annotated[
    Detections, Columns("combined"), Columns("parts_found", "part_visibility", internal=True)
]

# A lone part ranks below every combined response.
_LONE_SHARE = 0.49


class Combined(NamedTuple):
    out: Annotated[People, OBJECTS, NEW_ROWS]
    with_parts: Annotated[People, OBJECTS, NEW_ROWS]


class Parts(Node):
    """Combine responses of body parts into people, with occlusion reasoning.

    `out` holds the people that raise the joint likelihood; a score is at least 0.5, and is
    r / (1 + r) for a ratio r. `with_parts` adds the whole body of each response that none of them
    took, with a score below 0.5 and `combined` false, for a tracker's second pass.
    """

    stateless = True

    model: Path | None = Param(None, doc="The detector's model, which holds its error rates.")
    parts: list[Part] | None = Param(
        None,
        doc="The body parts that the detector searched for. By default, all that the model has.",
    )
    beta: float = Param(
        1.0, ge=-20, le=20, doc="The prior in favour of true detections. Raise it to find more."
    )
    part_weight: float = Param(
        0.35,
        gt=0,
        le=1,
        doc="The weight of a part against the full body, whose pixels it shares. At 1, the two "
        "count as independent.",
    )
    cut_off_weight: float = Param(
        0.0,
        ge=0,
        le=1,
        doc="The least `part_weight` for someone who is cut off by the picture's edge. Raise it "
        "to find more such people.",
    )
    min_head_score: float = Param(
        0.5, ge=0, le=1, doc="The least score at which a head proposes a person."
    )
    min_lone_score: float = Param(
        0.8, ge=0, le=1, doc="The least score at which an unmatched response joins `with_parts`."
    )
    max_lone_cover: float = Param(
        1.0,
        ge=0,
        le=1,
        doc="The greatest share of a lone part that may lie on someone else. Raising it gives "
        "more duplicates.",
    )
    use_scores: bool = Param(
        True,
        doc="With true, each response is weighed by its score. With false, all responses of a "
        "part have the same odds.",
    )
    order: Literal["depth", "score"] = Param(
        "score",
        doc="The order of the search. `score` starts with nobody and tries the strongest first. "
        "`depth` starts with everybody and tries to drop the nearest first.",
    )
    match_hidden: bool = Param(
        True, doc="With true, a partly occluded part may still be matched to a response."
    )
    variance_factor: float = Param(
        2.0,
        ge=0.01,
        le=100,
        doc="The factor on the model's variances of a response's position and size. At 2, it "
        "allows for a hypothesis being as inexact as the response that proposed it.",
    )
    calibrated: bool = calibrated_param()

    def start(self) -> None:
        match_parts.load()
        trees, self._rates = read_part_model(self.model)
        self._sought = np.isin(PARTS, self.parts or [PARTS[part] for part in trees])

    def _weights(self, bodies: Array, frame: Frame) -> Array:
        inside = bodies if frame.size is None else geometry.clip(bodies, frame.size)
        is_cut_off = geometry.areas(inside) < VISIBLE * geometry.areas(bodies)
        of_parts = np.maximum(is_cut_off * self.cut_off_weight, self.part_weight)
        is_full_body = np.arange(len(PARTS)) == FULL_BODY
        return np.asarray(self._sought * np.where(is_full_body, 1, of_parts[:, None]))

    def process(self, responses: Annotated[Detections, Columns("part")], frame: Frame) -> Combined:
        parts = part_numbers(responses)
        bodies = body_boxes(responses.boxes, parts)
        scores = responses.scores if self.use_scores else None
        evidence = evidence_of(self._rates, parts, self.beta, scores)
        deviations = self._rates.deviations
        is_clear_head = (parts == HEAD_SHOULDERS) & (responses.scores >= self.min_head_score)
        proposing = (parts == FULL_BODY) | is_clear_head
        evidence = evidence._replace(weights=self._weights(bodies[proposing], frame))
        matching = self.match_hidden, self.variance_factor
        search = Hypotheses(bodies, parts, proposing, evidence, deviations, frame.size, *matching)
        present = search.by_elimination() if self.order == "depth" else search.by_selection()
        taken, visibility, support = search.interpret(present)
        kept = present & (support > 0) & (taken >= 0).any(axis=1)
        taken = taken[kept]
        weights = (taken >= 0) * responses.scores[taken].clip(1e-6) / deviations[:, 2] ** 2
        boxes = np.einsum("np,npk->nk", weights / weights.sum(axis=1, keepdims=True), bodies[taken])
        scores = COMBINED_PARTS(expit(support[kept])) if self.calibrated else expit(support[kept])
        people = _people(boxes, scores, True, taken >= 0, visibility[kept])
        lone = np.setdiff1d(np.flatnonzero(responses.scores >= self.min_lone_score), taken)
        if self.max_lone_cover < 1:
            lone = _apart(lone, responses, boxes, self.max_lone_cover)
        only = np.eye(len(PARTS), dtype=bool)[parts[lone]]
        rest = _people(bodies[lone], _LONE_SHARE * responses.scores[lone], False, only, 1.0 * only)
        return Combined(people, Detections.concatenate([people, rest]))


def _apart(lone: Array, responses: Detections, people: Array, most: float) -> Array:
    """Keep the lone responses that lie neither on a person nor on the body of a better response."""
    lone = lone[np.argsort(-responses.scores[lone], kind="stable")]
    boxes = responses.boxes[lone]
    bodies = np.vstack([people, body_boxes(boxes, part_numbers(responses)[lone])])
    covered = geometry.intersections(boxes, bodies) > most * geometry.areas(boxes)[:, None]
    standing = np.arange(len(bodies)) < len(people)
    for n, covers in enumerate(covered):
        standing[len(people) + n] = not (covers & standing).any()
    return np.asarray(lone[standing[len(people) :]])


def _people(
    boxes: Array, scores: Array, combined: bool, found: Array, visibility: Array
) -> Detections:
    return Detections(
        boxes, scores, combined=combined, parts_found=found, part_visibility=visibility
    )

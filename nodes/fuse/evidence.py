"""A mask as soft evidence."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Mask, Node, Param, geometry

from ..figure.qualities import NEEDS_PROBABILITIES, NEW_ROWS


class Evidence(Node):
    """Lower the odds of each detection that a mask, such as that of motion or skin, does not cover.

    Scores must be probabilities. Unlike with `fuse.coverage`, a very sure detection survives
    without any cover, and a track can go on with one that would not start it.
    """

    stateless = True

    enough: float = Param(
        0.2,
        gt=0,
        le=1,
        doc="A detection keeps its score if the mask covers this share of its box. Raise it to "
        "doubt more detections.",
    )
    doubt: float = Param(
        4.0,
        ge=0,
        le=100,
        doc="The log odds that are taken off a detection which the mask does not cover at all.",
    )
    min_score: float = Param(
        0.0, ge=0, le=1, doc="A detection whose new score is below this is dropped."
    )

    def process(
        self, detections: Annotated[Detections, NEEDS_PROBABILITIES], mask: Mask
    ) -> Annotated[Detections, NEW_ROWS]:
        lacking = (1 - geometry.mask_coverage(mask, detections.boxes) / self.enough).clip(0)
        scores = detections.scores.clip(0, 1)
        kept = scores * np.exp(-self.doubt * lacking)
        scores = kept / (kept + 1 - scores).clip(1e-300)
        return detections.with_unchecked(scores=scores)[np.flatnonzero(scores >= self.min_score)]

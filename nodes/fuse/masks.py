"""A mask as hard evidence (Karlsson et al. 2008, Eq. 3) or as soft evidence for detections."""

from typing import Annotated

import numpy as np

from visiongraph import Detections, Mask, Node, Param, geometry

from ..declarations.qualities import NEEDS_PROBABILITIES, NEW_ROWS


class Coverage(Node):
    """Keep the detections that a mask, such as of skin or of foreground, covers well enough."""

    stateless = True

    min_coverage: float = Param(
        0.1, ge=0, lt=1, doc="The mask must cover more than this share of a detection's box."
    )

    def process(self, detections: Detections, mask: Mask) -> Annotated[Detections, NEW_ROWS]:
        return detections[geometry.mask_coverage(mask, detections.boxes) > self.min_coverage]


class Evidence(Node):
    """Lower the score of each detection that a mask, such as of foreground or skin, does not cover.

    Scores must be probabilities. Unlike with `fuse.coverage`, a very confident detection survives
    without any coverage, and one that is too weak to start a track can still continue it.
    """

    stateless = True

    enough: float = Param(
        0.2,
        gt=0,
        le=1,
        doc="A detection keeps its score if the mask covers this share of its box. Raise it to "
        "lower more scores.",
    )
    doubt: float = Param(
        4.0, ge=0, le=100, doc="The log odds that are subtracted where the mask covers nothing."
    )
    min_score: float = Param(
        0.0, ge=0, le=1, doc="A detection whose new score is below this is dropped."
    )

    def process(
        self, detections: Annotated[Detections, NEEDS_PROBABILITIES], mask: Mask
    ) -> Annotated[Detections, NEW_ROWS]:
        shortfall = (1 - geometry.mask_coverage(mask, detections.boxes) / self.enough).clip(0)
        prior = detections.scores.clip(0, 1)
        joint = prior * np.exp(-self.doubt * shortfall)
        scores = joint / (joint + (1 - prior)).clip(1e-300)
        return detections.with_unchecked(scores=scores)[np.flatnonzero(scores >= self.min_score)]

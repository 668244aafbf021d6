"""From a probability map to detections (Verma et al. 2003, 3.2 and 4.2)."""

from typing import Annotated

from visiongraph import Detections, Frame, Gives, Node, Param, ProbabilityMap
from visiongraph.toolkit import is_due

from ..figure.qualities import NEW_ROWS


class Maxima(Node):
    """Search a whole probability map for its local maxima, merged over scale.

    A map that knows views gives each a column `pose`, in degrees, negative towards the picture's
    left.
    """

    stateless = True

    min_probability: float = Param(
        0.5,
        gt=0,
        le=1,
        doc="The least probability of a maximum. Raise it to get fewer and surer ones.",
    )
    every: int = Param(1, ge=1, doc="Only one frame in this many is searched, which saves time.")

    def process(
        self, probabilities: ProbabilityMap, frame: Frame
    ) -> Annotated[Detections, NEW_ROWS, Gives("", map="none")]:
        if not is_due(frame, self.every):
            return Detections.skipped()
        return probabilities.maxima(self.min_probability)

"""From a probability map to detections (Verma et al. 2003, 3.2 and 4.2)."""

from typing import Annotated

from visiongraph import Detections, Frame, Gives, Node, Param, ProbabilityMap
from visiongraph.toolkit import is_due

from ..declarations.qualities import NEW_ROWS
from .params import every_param


class Maxima(Node):
    """Detect the local maxima (peaks) of a probability map, with NMS over position and scale.

    A map with several views adds the column `pose`: the yaw in degrees, negative to the left.
    """

    stateless = True

    min_probability: float = Param(
        0.5, gt=0, le=1, doc="The least probability of a maximum. Raise it to get fewer."
    )
    every: int = every_param()

    def process(
        self, probabilities: ProbabilityMap, frame: Frame
    ) -> Annotated[Detections, NEW_ROWS, Gives("", map="none")]:
        if not is_due(frame, self.every):
            return Detections.skipped()
        return probabilities.maxima(self.min_probability)

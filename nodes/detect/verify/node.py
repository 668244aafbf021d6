"""The verifier as a node."""

from pathlib import Path
from typing import Annotated

import numpy as np
from scipy.special import expit, logit

from visiongraph import Columns, Detections, Image, Node, Param, Tracks

from ...declarations.qualities import BODY_PARTS, NEEDS_PEOPLE, NEW_ROWS, PROBABILITIES
from ...maths.overlap import suppress
from ...maths.scores import RELATIVE, relative
from ...models.verifier import BUILT_IN, read_verifier
from ...people.body import PARTS, body_boxes, part_boxes, part_numbers
from ..params import max_overlap_param, min_score_param
from .network import judged
from .onnx_graph import open_network

_EPSILON = 1e-4
# The penalty in log odds for a part that no detector proposed. Calibration saw only proposed ones.
_UNPROPOSED = 1.0


class VerifyParts(Node):
    """Rescore each detected person or part with a small CNN, and refine its box by regression.

    It knows people from the side, from above, in crowds and cut off by the picture's edge. A
    detection without a column `part` is a whole body. `more` is treated alike, and every part is
    sought where `tracks` expects someone. Follow it with `fuse.parts`.
    """

    stateless = True

    model: Path | None = Param(
        None, doc="A model from `visiongraph train verifier`, in place of the built-in one."
    )
    weight: float = Param(
        0.5, ge=0, le=1, doc="The network's share in the new log odds. At 0, nothing changes."
    )
    all_parts: bool = Param(
        False, doc="With true, it adds each body's other parts, scored by the network alone."
    )
    min_score: float = min_score_param(0.05)
    max_overlap: float = max_overlap_param(0.5, "bodies found by the same part")

    def start(self) -> None:
        weights, self._calibration = read_verifier(self.model)
        self._network = open_network(self.model or BUILT_IN, weights)

    def process(
        self,
        responses: Annotated[Detections, NEEDS_PEOPLE],
        image: Image,
        more: Detections | None = None,
        tracks: Tracks | None = None,
    ) -> Annotated[
        Detections, Columns("part"), PROBABILITIES, NEW_ROWS, BODY_PARTS.when(all_parts=True)
    ]:
        if not responses.looked:
            return responses
        found = Detections.concatenate([responses, more]) if more else responses
        given_parts, prior, count = part_numbers(found), relative(found), len(found)
        if prior.max(initial=0) > 1:
            self.warn("it takes scores above 1 as certain. Put detect.relative_scores before it.")
        if tracks:
            found = Detections.concatenate([found, Detections(tracks.boxes)])
        bodies = image.from_input(body_boxes(found.boxes, part_numbers(found)))
        odds, moved = judged(self._network, self._calibration, image.to("grey").pixels, bodies)
        proposed = np.arange(count), given_parts
        mixed = self.weight * odds[proposed]
        mixed += (1 - self.weight) * logit(prior.clip(_EPSILON, 1 - _EPSILON))
        odds -= _UNPROPOSED
        odds[proposed] = mixed
        if not self.weight:
            moved[proposed] = bodies[:count]
        wanted = np.ones(odds.shape, bool)
        wanted[:count], wanted[proposed] = self.all_parts, True
        rows, parts = np.nonzero(wanted & (expit(odds) >= self.min_score))
        bodies, scores = image.to_input(moved[rows, parts]), expit(odds[rows, parts])
        verified = found[rows].with_columns(
            boxes=part_boxes(bodies)[np.arange(len(parts)), parts],
            part=np.array(PARTS)[parts],
            **dict.fromkeys({"scores", RELATIVE} & found.columns.keys(), scores),
        )
        return verified[suppress(bodies, scores, parts, self.max_overlap)]

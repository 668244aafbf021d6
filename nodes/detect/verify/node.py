"""The verifier as a node."""

from pathlib import Path
from typing import Annotated

import numpy as np
from scipy.special import expit, logit

from visiongraph import Columns, Detections, Image, Node, Param, Tracks

from ...figure.body import PARTS, body_boxes, part_boxes, part_numbers
from ...figure.qualities import BODY_PARTS, NEEDS_PEOPLE, NEW_ROWS, PROBABILITIES
from ...maths.overlap import suppress
from ...maths.scores import RELATIVE, relative
from ...models.verifier import read_verifier
from .network import fill_patches, judged

_SUREST = 1e-4
# In log odds, off a part that no detector proposed. The network was calibrated on proposed ones.
_UNPROPOSED = 1.0


class VerifyParts(Node):
    """Have a small network look again at each detected person or part, and mend its score and box.

    It knows people from the side, from above, in crowds and cut off by the picture's edge. A
    detection without a column `part` is a whole body. `more` is treated alike, and every part is
    sought where `tracks` expects someone. Follow it with `fuse.parts`.
    """

    stateless = True

    model: Path | None = Param(
        None, doc="A model from `visiongraph train verifier`, in place of the built-in one."
    )
    weight: float = Param(
        0.5,
        ge=0,
        le=1,
        doc="The network's share in the new log odds. At 0, a detection stays as it is.",
    )
    all_parts: bool = Param(
        False,
        doc="With true, it also gives the other parts of each detection's body, as the network "
        "alone sees them.",
    )
    min_score: float = Param(
        0.05, ge=0, le=1, doc="A detection whose new score is below this is dropped."
    )
    max_overlap: float = Param(
        0.5,
        ge=0,
        le=1,
        doc="If two parts of one kind have bodies that overlap by more than this, only one is "
        "kept.",
    )

    def start(self) -> None:
        fill_patches.load()
        self._model = read_verifier(self.model)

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
        own, theirs, count = part_numbers(found), relative(found), len(found)
        if theirs.max(initial=0) > 1:
            self.warn("it takes scores above 1 as certain. Put detect.relative_scores before it.")
        if tracks:
            found = Detections.concatenate([found, Detections(tracks.boxes)])
        bodies = image.from_input(body_boxes(found.boxes, part_numbers(found)))
        odds, moved = judged(self._model, image.to("grey").pixels, bodies)
        proposed = np.arange(count), own
        mixed = self.weight * odds[proposed]
        mixed += (1 - self.weight) * logit(theirs.clip(_SUREST, 1 - _SUREST))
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

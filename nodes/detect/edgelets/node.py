"""The edgelet part detectors as a node."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np

from visiongraph import Columns, Detections, Frame, Image, InputError, Mask, Param, Tracks
from visiongraph.toolkit import is_due

from ...declarations.qualities import BODY_PARTS, NEEDS_SIZE, OBJECTS, PEOPLE, WINDOWS
from ...models.edgelets import VIEWS, read_part_model
from ...people.body import PARTS, Part, part_boxes
from ..params import min_score_param, scale_step_param
from ..search import keep_covered
from ..window_detector import WindowDetector
from .merge import MAX_OVERLAP, gather, merged, probabilities
from .scan import SCALE_STEP, PartScanner, Responses

PartResponses = Annotated[Detections, Columns("part", "view")]
# A user's model may know one part only.
_SEVERAL_PARTS = BODY_PARTS.when(model=None)
_ONE_PART = OBJECTS.when(parts=(["full_body"], ["head_shoulders"]))


class Found(NamedTuple):
    out: Annotated[PartResponses, PEOPLE, _SEVERAL_PARTS, _ONE_PART]
    raw: Annotated[PartResponses, PEOPLE, WINDOWS]


class Edgelets(WindowDetector):
    """Detect standing people of 54 pixels or more, and their parts, with boosted edgelet cascades.

    `raw` holds every accepted sliding window, and `out` one response for each object. A box is that
    of its `part`, and a score is the probability that the model's validation gave such a response.
    Torso and legs are sought only near the other two parts. Sizes are those of the whole person.
    """

    model: Path | None = Param(
        None, doc="A model from `visiongraph train edgelets`, in place of the built-in one."
    )
    parts: list[Part] | None = Param(
        None, doc="The body parts to detect. By default, these are all that the model has."
    )
    scale_step: float = scale_step_param(SCALE_STEP)
    min_score: float = min_score_param(0.05)
    max_overlap: float = Param(
        MAX_OVERLAP, ge=0, le=1, doc="Bodies with a higher IoU are merged. Raise it for crowds."
    )
    near: bool = Param(
        False, doc="With true and a `max_size` of 1, it also finds people taller than the picture."
    )

    def check_params(self) -> None:
        if self.parts is not None and not {"full_body", "head_shoulders"} & set(self.parts):
            raise ValueError("parts must hold full_body or head_shoulders, which propose people")
        super().check_params()

    def start(self) -> None:
        gather.load()
        keep_covered.load()
        trees, rates = read_part_model(self.model)
        wanted = trees.keys() if self.parts is None else set(map(PARTS.index, self.parts))
        for part in wanted - trees.keys():
            raise InputError(f"{self.model} was trained without the part {PARTS[part]}.")
        self._scanner = PartScanner({part: trees[part] for part in wanted}, self.scale_step)
        self._calibration = rates.calibration

    def process(
        self,
        image: Annotated[Image, NEEDS_SIZE],
        frame: Frame,
        mask: Mask | None = None,
        regions: Detections | Tracks | None = None,
    ) -> Found:
        if not is_due(frame, self.every):
            return Found(Detections.skipped(), Detections.skipped())
        search = self.search(image, frame, mask, regions)
        if self.near and self.max_size == 1:
            search = replace(search, max_height=math.inf)
        raw = self._scanner.responses(image.to("grey").pixels, search)
        found = self._detections(merged(raw, self.max_overlap), image)
        return Found(found[found.scores >= self.min_score], self._detections(raw, image))

    def _detections(self, responses: Responses, image: Image) -> Detections:
        parts = responses.parts
        return Detections(
            image.to_input(part_boxes(responses.bodies)[np.arange(len(parts)), parts]),
            probabilities(responses, self._calibration),
            part=np.array(PARTS)[parts],
            view=np.array(VIEWS)[responses.views],
        )

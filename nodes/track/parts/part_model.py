"""Each track's model of the colours of its parts (Wu and Nevatia 2007, 6.3)."""

from pathlib import Path
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Image, Matches, Node, Param, Tracks

from ...declarations.qualities import NEEDS_COLOUR, NEEDS_MANAGED
from ...maths.averaging import moving_average
from ...maths.pictures.greyness import warn_if_grey
from ...models.part_masks import read_silhouettes
from ...people.body import PARTS, detected_parts, part_boxes
from ..optional_detections import taken_by


class PartModel(Node):
    """Keep a colour histogram of each body part, as an appearance model that survives occlusion.

    Each is a moving average over the frames in which the part was detected and not occluded. The
    part's pixels are the shape, among the learned masks, that best fits the colours known so far.
    Put this node after the manager, or with `matches`, ahead of the step that reads the model.
    """

    stateless = True

    bins: int = Param(
        8,
        ge=2,
        le=32,
        doc="The histogram bins for each channel. More bins tell closer shades apart.",
    )
    memory: int = Param(
        20, ge=1, doc="The most detections that the average spans. Raise it to adapt more slowly."
    )
    masks: Path | None = Param(
        None, doc="Masks from `visiongraph train part-masks`, in place of the built-in ones."
    )

    def start(self) -> None:
        self._silhouettes = read_silhouettes(self.masks)

    def process(
        self,
        tracks: Annotated[Tracks, NEEDS_MANAGED.when(matches=False)],
        detections: Detections,
        image: Annotated[Image, NEEDS_COLOUR],
        frame: Frame | None = None,
        matches: Matches | None = None,
    ) -> Annotated[Tracks, Columns("part_models", "part_sightings", internal=True)]:
        if not len(tracks) or (not len(detections) and "part_models" in tracks):
            return tracks
        if not (frame and frame.photo):
            warn_if_grey(self, image)
        like = np.empty((0, len(PARTS), self.bins**3), np.float32)
        models = tracks.column_like("part_models", like).copy()
        sightings = tracks.column_like("part_sightings", np.empty((0, len(PARTS)), int)).clip(0)
        models[sightings == 0] = 0
        taken = taken_by(tracks, detections, matches)
        matched = np.flatnonzero(taken >= 0)
        found = taken[matched]
        rows, parts = np.nonzero(detected_parts(detections)[found])
        boxes, at = part_boxes(detections.boxes[found])[rows, parts], (matched[rows], parts)
        fresh = self._silhouettes.colours(image, boxes, parts, self.bins, models[at])
        in_view = fresh.sum(axis=1) > 0
        sightings[at] = np.minimum(sightings[at] + in_view, self.memory)
        models[at] = moving_average(models[at], fresh, in_view / sightings[at].clip(1))
        return tracks.with_unchecked(part_models=models, part_sightings=sightings)

"""Each track's colour histogram (Karlsson et al. 2008, III-C)."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Image, Matches, Node, Param, Tracks

from ...declarations.qualities import NEEDS_COLOUR, NEEDS_MANAGED
from ...maths.averaging import moving_average
from ...maths.pictures.colour_histograms import colour_histograms, histograms_of
from ...maths.pictures.greyness import warn_if_grey
from ..optional_detections import taken_by

SAMPLES = 32
"""The most pixels that are sampled across or down an ellipse, so that large ones stay cheap."""


class ColourModel(Node):
    """Keep each track's colour histogram as an appearance model.

    The model is an exponential moving average (EMA) of the ellipses in the track's detections.
    Without a detection it stays as it is, so that it does not drift to the background. Put this
    node after the manager, or with `matches`, ahead of the filter that reads the model.
    """

    stateless = True

    bins: int = Param(
        10,
        ge=2,
        le=32,
        doc="The histogram bins for each channel. More bins tell closer shades apart.",
    )
    update: float = Param(
        0.35,
        ge=0,
        le=1,
        doc="The learning rate of the moving average. Raise it to forget old colours sooner.",
    )

    def start(self) -> None:
        histograms_of.load()

    def process(
        self,
        tracks: Annotated[Tracks, NEEDS_MANAGED.when(matches=False)],
        detections: Detections,
        image: Annotated[Image, NEEDS_COLOUR],
        matches: Matches | None = None,
    ) -> Annotated[Tracks, Columns("colour_model", internal=True)]:
        if not len(tracks):
            return tracks
        warn_if_grey(self, image)
        models = tracks.column_like("colour_model", np.empty((0, self.bins**3), np.float32)).copy()
        taken = taken_by(tracks, detections, matches)
        new, detected = np.isnan(models[:, 0]), taken >= 0
        boxes = tracks.boxes.copy()
        boxes[detected] = detections.boxes[taken[detected]]
        rows = new | detected
        fresh = colour_histograms(image, boxes[rows], self.bins, ellipse=True, samples=SAMPLES)
        rates = np.where(new[rows], 1, self.update)
        models[rows] = moving_average(models[rows], fresh, rates)  # Eq. 10.
        return tracks.with_unchecked(colour_model=models)

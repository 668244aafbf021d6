"""The correction step of the bank of filters, and the box that comes of it."""

from pathlib import Path
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Node, Status, Tracks
from visiongraph.toolkit import Array

from ...declarations.qualities import BETWEEN_STEPS
from ...maths.adaptive.bank import BANK, BANK_COLUMN, correct_banks
from ...maths.adaptive.features import box_features, track_features
from ...maths.adaptive.network import blended
from ...maths.overlap import picture_box
from ...maths.scores import relative
from ...models.motion import motion_model_param, read_motion_model


class AdaptiveCorrect(Node):
    """Update each track's bank of filters, and blend their boxes by how well each has predicted.

    A small neural network gives the weights. It also writes `trust`, the probability that the box
    has an IoU of 0.5 with its object, by which `manage.hits` can report a track under occlusion.
    Put it after another motion model's correction.
    """

    stateless = True

    motion_model: Path | None = motion_model_param()

    def start(self) -> None:
        for step in (correct_banks, track_features, box_features, blended):
            step.load()
        self._network = read_motion_model(self.motion_model).boxes

    def process(
        self, tracks: Annotated[Tracks, BANK_COLUMN], detections: Detections, frame: Frame
    ) -> Annotated[Tracks, Columns("trust", internal=True), BETWEEN_STEPS]:
        if not len(tracks) and "trust" in tracks:
            return tracks
        banks, taken, found = tracks[BANK].copy(), tracks.detection, detections.boxes
        if taken.max(initial=-1) >= len(found):
            raise ValueError("`detections` must be those that the tracks were matched with")
        correct_banks(banks, tracks.boxes, taken, found, relative(detections), detections.looked)
        # Nobody reports a lost track, so it keeps the box that it came with.
        is_shown = tracks.seen | (tracks.status != Status.LOST.value)
        rows = (is_shown & ~np.isnan(banks[:, 0, 0])).nonzero()[0]
        shown, boxes, trust = banks[rows], tracks.boxes.copy(), np.zeros(len(banks))
        features = box_features(shown, taken[rows], found, picture_box(frame))
        boxes[rows], trust[rows] = self.estimate(tracks, rows, shown, features)
        return tracks.with_unchecked(boxes=boxes, trust=trust, **{BANK: banks})

    def estimate(
        self, tracks: Tracks, rows: Array, banks: Array, features: Array
    ) -> tuple[Array, Array]:
        """Return the boxes and the trust for these rows. The trainer extends this."""
        outputs = self._network(track_features(banks), np.arange(len(banks)), features)
        boxes, trust = blended(banks, outputs)
        return boxes, trust

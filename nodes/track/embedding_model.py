"""Each track's appearance model for re-identification."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import NEEDS_MANAGED
from ..maths.averaging import moving_average
from ..maths.embeddings import has_numbers, unit_rows


class EmbeddingModel(Node):
    """Keep a moving average of each track's embeddings, for re-identification (ReID).

    The column `embedding_model` is an exponential moving average (EMA). A detection counts for less
    if its score is low, or under occlusion by another track, when it shows two objects. Put this
    node after the manager.
    """

    stateless = True

    memory: float = Param(
        10.0,
        ge=1,
        doc="About how many detections the average spans. Raise it to adapt more slowly.",
    )

    def process(
        self, tracks: Annotated[Tracks, NEEDS_MANAGED], detections: Detections, frame: Frame
    ) -> Annotated[Tracks, Columns("embedding_model", "embedded_at", internal=True)]:
        models = tracks.column_like("embedding_model", np.empty((0, 0), np.float32))
        times = tracks.column_like("embedded_at", tracks.confidence)
        if not (len(tracks) and has_numbers(detections, "embedding")):
            return tracks.with_unchecked(embedding_model=models, embedded_at=times)
        embeddings, matched = detections["embedding"], np.flatnonzero(tracks.detection >= 0)
        if not models.size:
            models = np.full((len(tracks), embeddings.shape[1]), np.nan, np.float32)
        models, times = models.copy(), times.copy()
        known = np.isfinite(embeddings[tracks.detection[matched]]).all(axis=1)
        if known.any():
            rows = matched[known]
            taken, visible = tracks.detection[rows], 1 - _occlusion(tracks.boxes[matched])[known]
            rates = detections.scores[taken].clip(0.05, 1) * visible.clip(0.1) ** 2 / self.memory
            # Scaled so that a model's length says how many detections it rests on.
            samples = self.memory * unit_rows(embeddings[taken])
            models[rows], times[rows] = moving_average(models[rows], samples, rates), frame.time
        return tracks.with_unchecked(embedding_model=models, embedded_at=times)


def _occlusion(boxes: Array) -> Array:
    """Return the largest share of each box that any other box covers."""
    shared = geometry.intersections(boxes, boxes) * (1 - np.eye(len(boxes)))
    return np.asarray(shared.max(axis=1) / geometry.areas(boxes).clip(1e-9))

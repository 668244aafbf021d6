"""What each track looks like, from its detections' embeddings."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Node, Param, Tracks, geometry

from ..figure.qualities import NEEDS_MANAGED
from ..maths.embeddings import has_numbers, unit_rows


class EmbeddingModel(Node):
    """Keep in `embedding_model` the mean of the embeddings of each track's detections.

    A detection that another track covers shows two objects, and counts for less. It belongs after
    the manager.
    """

    stateless = True

    memory: float = Param(
        10.0,
        ge=1,
        doc="The greatest number of sightings in the mean. Raise it to follow changes more slowly.",
    )

    def process(
        self, tracks: Annotated[Tracks, NEEDS_MANAGED], detections: Detections, frame: Frame
    ) -> Annotated[Tracks, Columns("embedding_model", "embedded_at", internal=True)]:
        if not (len(tracks) and has_numbers(detections, "embedding")):
            none = np.empty((len(tracks), 0), np.float32)
            return tracks.with_unchecked(
                embedding_model=tracks.column_like("embedding_model", none),
                embedded_at=tracks.column_like("embedded_at", tracks.confidence),
            )
        fresh, matched = detections["embedding"], np.flatnonzero(tracks.detection >= 0)
        known = np.isfinite(fresh[tracks.detection[matched]]).all(axis=1)
        rows, boxes = matched[known], tracks.boxes[matched]
        shared = geometry.intersections(boxes, boxes) * (1 - np.eye(len(boxes)))
        covered = (shared.max(axis=1, initial=0) / geometry.areas(boxes).clip(1e-9))[known]
        trust = (
            detections.scores[tracks.detection[rows]].clip(0.05, 1) * (1 - covered).clip(0.1) ** 2
        )
        # A sum that fades: its direction is the mean, and its length says on how much that rests.
        if not has_numbers(tracks, "embedding_model"):
            tracks = tracks.with_unchecked(
                embedding_model=np.full((len(tracks), fresh.shape[1]), np.nan, np.float32)
            )
        looks, times = (
            tracks.column_like(n, like).copy()
            for n, like in (("embedding_model", fresh), ("embedded_at", trust))
        )
        faded = np.nan_to_num(looks[rows]) * (1 - trust / self.memory)[:, None]
        if len(rows):
            looks[rows] = faded + trust[:, None] * unit_rows(fresh[tracks.detection[rows]])
        times[rows] = frame.time
        return tracks.with_unchecked(embedding_model=looks, embedded_at=times)

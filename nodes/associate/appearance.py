"""The cost of a pair, from how alike it looks. A track has its latest detection's column."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Costs, Detections, Node, Param, Tracks
from visiongraph.toolkit import Array

from ..maths.costs import gated
from ..maths.pictures.colour_histograms import bhattacharyya


def _unit_rows(rows: Array) -> Array:
    flat = np.nan_to_num(rows.reshape(len(rows), -1).astype(float))
    return np.asarray(flat / np.maximum(np.linalg.norm(flat, axis=1, keepdims=True), 1e-12))


class Embedding(Node):
    """Cost each pair at the cosine distance of a column of your own, such as re-id features."""

    stateless = True

    column: str = Param("embedding", doc="The column's name.")
    max_distance: float = Param(
        0.4, ge=0, le=2, doc="Pairs that differ more are forbidden. Higher allows more."
    )

    def process(
        self,
        tracks: Annotated[Tracks, Columns("$column")],
        detections: Annotated[Detections, Columns("$column")],
    ) -> Costs:
        if not (len(tracks) and len(detections)):
            return Costs(np.empty((len(tracks), len(detections))))
        likeness = _unit_rows(tracks[self.column]) @ _unit_rows(detections[self.column]).T
        return gated(1 - likeness, self.max_distance)


class Histogram(Node):
    """Cost each pair at the Bhattacharyya distance of its colour histograms."""

    stateless = True

    max_distance: float = Param(
        0.6, ge=0, le=1, doc="Pairs that differ more are forbidden. Higher allows more."
    )

    def process(
        self,
        tracks: Annotated[Tracks, Columns("histogram")],
        detections: Annotated[Detections, Columns("histogram")],
    ) -> Costs:
        if not (len(tracks) and len(detections)):
            return Costs(np.empty((len(tracks), len(detections))))
        return gated(bhattacharyya(tracks["histogram"], detections["histogram"]), self.max_distance)

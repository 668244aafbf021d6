"""Costs from appearance. A track has its latest detection's column."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Costs, Detections, InputError, Node, Param, Status, Tracks

from ..maths.costs import allowing, gated, matrix_of
from ..maths.embeddings import cosine_distances, has_numbers
from ..maths.pictures.colour_histograms import bhattacharyya


class Embedding(Node):
    """Build a cost matrix from the cosine distance of re-identification (ReID) embeddings."""

    stateless = True

    column: str = Param("embedding", doc="The name of the column that holds the embeddings.")
    max_distance: float = Param(
        0.4, ge=0, le=2, doc="A pair whose cosine distance is above this cannot match."
    )

    def process(
        self,
        tracks: Annotated[Tracks, Columns("$column")],
        detections: Annotated[Detections, Columns("$column")],
    ) -> Costs:
        if not (len(tracks) and len(detections)):
            return Costs(np.empty((len(tracks), len(detections))))
        if not has_numbers(detections, self.column):
            raise InputError(
                f"the column '{self.column}' is empty. Does `detect.embed` have a model?"
            )
        rows = (np.nan_to_num(table[self.column].astype(float)) for table in (tracks, detections))
        return gated(cosine_distances(*rows), self.max_distance)


class Recognise(Node):
    """Fuse re-identification (ReID) embeddings into a cost matrix, so that similar pairs cost less.

    A cost is read as 1 minus a similarity, which is scaled by how close a detection's `embedding`
    is to the track's from `track.embedding_model`. A pair that lacks either keeps its cost.
    """

    stateless = True

    usual_distance: float = Param(
        0.3,
        ge=0,
        le=2,
        doc="The cosine distance at which a cost stays as it is. Raise it to match more pairs.",
    )
    weight: float = Param(
        4.0,
        ge=0,
        le=100,
        doc="The weight of appearance: how fast the similarity falls beyond `usual_distance`.",
    )
    max_distance: float = Param(
        0.4,
        ge=0,
        le=2,
        doc="The gate for lost tracks: none takes a detection at a cosine distance above this.",
    )

    def process(self, costs: Costs, tracks: Tracks, detections: Detections) -> Costs:
        if not (has_numbers(tracks, "embedding_model") and has_numbers(detections, "embedding")):
            return costs
        distances = cosine_distances(tracks["embedding_model"], detections["embedding"])
        factors = np.exp(-self.weight * np.nan_to_num(distances - self.usual_distance))
        plain = matrix_of(costs, distances.shape)
        # Partial occlusion changes the appearance of a track in view, so only lost ones are gated.
        is_stranger = (tracks.status == Status.LOST)[:, None] & (distances > self.max_distance)
        return allowing(~is_stranger, np.where(plain < 1, 1 - (1 - plain) * factors, plain))


class Histogram(Node):
    """Build a cost matrix from the Bhattacharyya distance of colour histograms."""

    stateless = True

    max_distance: float = Param(
        0.6, ge=0, le=1, doc="A pair whose histograms differ by more than this cannot match."
    )

    def process(
        self,
        tracks: Annotated[Tracks, Columns("histogram")],
        detections: Annotated[Detections, Columns("histogram")],
    ) -> Costs:
        if not (len(tracks) and len(detections)):
            return Costs(np.empty((len(tracks), len(detections))))
        return gated(bhattacharyya(tracks["histogram"], detections["histogram"]), self.max_distance)

"""Appearance embeddings of detections, from a re-identification model."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np

from visiongraph import Columns, Costs, Detections, Frame, Image, Node, Param, Status, Tracks
from visiongraph.toolkit import Array, model_file

from ...declarations.qualities import NEEDS_COLOUR
from ...maths.costs import matrix_of
from ...maths.embeddings import unit_rows
from ...models.onnx.picture_model import PictureModel
from ...models.onnx.preprocessing import NORMALISATIONS, Normalisation
from ...models.onnx.session import device_param, open_session
from ...models.sharing import shared

_EXPECTED = "a re-identification model, from [batch, 3, height, width] to [batch, numbers]"


def in_doubt(costs: Array, margin: float) -> tuple[Array, Array]:
    """Return each detection's cheapest track, and whether a rival pair is within the margin."""
    padded = np.pad(costs, (0, 2), constant_values=np.inf)
    columns = np.arange(costs.shape[1])
    tracks = padded.argmin(axis=0)[columns]
    others = padded[tracks].copy()
    others[columns, columns] = np.inf
    rivals = np.minimum(np.partition(padded, 1, axis=0)[1, columns], others.min(axis=1))
    return tracks, ~(padded[tracks, columns] + margin < rivals)


class Embed(Node):
    """Give detections an appearance `embedding` from your re-identification (ReID) model.

    With `tracks` and `costs`, it saves time: a detection that clearly belongs to one track gets
    none (NaN), unless that track is lost or its last embedding is old. Without a model, the rows
    are empty.
    """

    stateless = True

    model: Path | None = Param(
        None, doc="An .onnx file, such as OSNet, that turns each crop into a feature vector."
    )
    normalisation: Normalisation = Param(
        "imagenet", doc="The order and the scale of the colours that the model takes."
    )
    device: str = device_param()
    min_score: float = Param(
        0.0, doc="A detection that scores less than this gets no embedding. Raise it to save time."
    )
    margin: float = Param(
        0.2,
        ge=0,
        doc="A match is ambiguous, and gets an embedding, if another match costs less than this "
        "much more. Raising it is slower.",
    )
    refresh_seconds: float = Param(
        1.0, ge=0, doc="The age at which a track's embedding is renewed. Raise it to save time."
    )

    def start(self) -> None:
        if self.model is None:
            return
        session = open_session(model_file(self.model), self.model, self.device)
        steps = replace(NORMALISATIONS[self.normalisation], size=(128, 256), interpolation="opencv")
        self._output = session.outputs[0].name
        self._model = shared(PictureModel, session, steps, self._output)
        self._length = (trial := self._model.trial[self._output]).size
        if trial.squeeze().ndim != 1:
            raise session.unexpected(_EXPECTED)

    def process(
        self,
        detections: Detections,
        image: Annotated[Image, NEEDS_COLOUR],
        frame: Frame,
        tracks: Tracks | None = None,
        costs: Costs | None = None,
    ) -> Annotated[Detections, Columns("embedding", internal=True)]:
        if self.model is None:
            return detections.with_unchecked(embedding=np.empty((len(detections), 0), np.float32))
        wanted = detections.scores >= self.min_score
        if tracks and costs is not None:
            nearest, ambiguous = in_doubt(
                matrix_of(costs, (len(tracks), len(detections))), self.margin
            )
            matched = tracks[nearest.clip(max=len(tracks) - 1)]
            age = frame.time - matched.column_like("embedded_at", detections.scores)
            wanted &= ambiguous | (matched.status == Status.LOST) | ~(age < self.refresh_seconds)
        embeddings = np.full((len(detections), self._length), np.nan, np.float32)
        pixels = image.to("bgr").pixels if wanted.any() else image.pixels
        crops = {row: pixels[window] for row, window in enumerate(image.windows(detections.boxes))}
        rows = [row for row, crop in crops.items() if wanted[row] and crop.size]
        for row, outputs in zip(rows, self._model.run([crops[row] for row in rows]), strict=True):
            embeddings[row] = unit_rows(outputs[self._output].reshape(1, -1))
        return detections.with_unchecked(embedding=embeddings)

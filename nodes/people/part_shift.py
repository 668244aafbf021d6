"""Mean shift on the product of three maps (Wu and Nevatia 2007, Eq. 21 and 22)."""

from pathlib import Path
from typing import Any

import numpy as np

from visiongraph import Detections, Image, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array, kernel

from ..maths.box_correction import correct_boxes
from ..maths.pictures.colour_histograms import bins_of, colour_grids
from .affinity import PartAffinity, position_variances
from .body import VISIBLE, detected_parts, part_boxes, part_numbers
from .occupancy import Occupancy
from .silhouettes import Silhouettes, back_projection

# A part is sought in a region this many times its size, sampled at these rows and columns.
_REGION, _SAMPLES = 2.5, (30, 30)
_PLACES = ((np.arange(_SAMPLES[0]) + 0.5) / _SAMPLES[0] - 0.5) * _REGION
"""The samples' offsets from the part's predicted centre along either axis, in part sizes."""
_MAX_STEPS, _TOLERANCE = 20, 0.005


@kernel("const float64[:, :, ::1]", "const float64[::1]")
def climb(maps: Array, places: Array) -> Array:
    """Return the mode that mean shift finds from each map's centre, with a disc of diameter 1."""
    modes = np.zeros((len(maps), 2))
    for n in range(len(maps)):
        for _ in range(_MAX_STEPS):
            total = across = down = 0.0
            for row in range(len(places)):
                for column in range(len(places)):
                    x, y = places[column] - modes[n, 0], places[row] - modes[n, 1]
                    if x * x + y * y <= 0.25:
                        weight = maps[n, row, column]
                        total, across, down = total + weight, across + weight * x, down + weight * y
            if total <= 0:
                break
            modes[n, 0] += across / total
            modes[n, 1] += down / total
            if abs(across) + abs(down) < _TOLERANCE * total:
                break
    return modes


def detection_maps(boxes: Array, parts: Array, responses: Detections) -> Array:
    """Return the scores of its part's responses around each box: Eq. 21 without its constant."""
    maps, kinds = np.zeros((len(boxes), *_SAMPLES)), part_numbers(responses)
    near = geometry.intersections(geometry.scaled(boxes, _REGION), responses.boxes) > 0
    for n, (x, y, width, height) in enumerate(geometry.to_cxcywh(boxes)):
        chosen = near[n] & (kinds == parts[n])
        left, top, right, bottom = responses.boxes[chosen].T[..., None]
        columns, rows = x + width * _PLACES, y + height * _PLACES
        in_rows = ((top <= rows) & (rows < bottom)) * responses.scores[chosen, None].clip(0)
        maps[n] = in_rows.T @ ((left <= columns) & (columns < right))
    return maps


class PartShift(Node):
    """The mean shift step and its parameters, for the nodes that run it."""

    reach: float = Param(
        0.25,
        gt=0,
        doc="The least standard deviation of the motion map, in box heights. Raise it to let "
        "colour pull a track further.",
    )
    missing_rate: float = Param(
        0.2,
        gt=0,
        doc="The detection map's value where there is no response. Raise it to weigh responses "
        "less.",
    )
    error: float | None = Param(
        0.3,
        gt=0,
        le=1000,
        doc="The measurement noise of the result, in box heights. A higher value moves a Kalman "
        "state less, and null does not move it at all.",
    )
    masks: Path | None = Param(
        None, doc="Masks from `visiongraph train part-masks`, in place of the built-in ones."
    )
    affinity: dict[str, Any] = Param({}, doc="The parameters of `associate.affinity`.")

    def check_params(self) -> None:
        try:
            self._affinity = PartAffinity(**self.affinity)
        except TypeError as error:
            raise ValueError(str(error).rstrip(".")) from None

    def prepare(self, silhouettes: Silhouettes) -> None:
        climb.load()
        correct_boxes.load()
        self._silhouettes = silhouettes

    def shifted(
        self,
        tracks: Tracks,
        unmatched: Array,
        others: Array,
        image: Image,
        responses: Detections | None,
    ) -> Tracks:
        """Move the `unmatched` tracks. `others` are further people's boxes, which may occlude."""
        affinity = np.full(len(tracks), np.nan)
        if not unmatched.any():
            return tracks.with_unchecked(affinity=affinity)
        image, models = image.to("bgr"), tracks["part_models"]
        present = np.append(tracks.status == Status.CONFIRMED, np.ones(len(others), bool))
        visibility = Occupancy(np.concatenate([tracks.boxes, others])).visibility(present)
        followed = unmatched[:, None] & detected_parts(tracks) & (models.sum(axis=2) > 0)
        followed &= visibility[: len(tracks)] > VISIBLE
        rows, parts = np.nonzero(followed)
        boxes, moved = part_boxes(tracks.boxes)[rows, parts], np.unique(rows)
        maps = self._likelihoods(tracks[rows], boxes, parts, image, responses)
        shifts = np.zeros((len(tracks), 2))
        np.add.at(shifts, rows, climb(maps, _PLACES) * geometry.sizes(boxes))
        bodies = tracks.boxes + np.tile(shifts / followed.sum(axis=1, keepdims=True).clip(1), 2)

        colours = np.zeros((len(tracks), *models.shape[1:]), np.float32)
        colours[rows, parts] = self._silhouettes.colours(
            image, part_boxes(bodies)[rows, parts], parts, bins_of(models)
        )
        found = Detections(bodies, part_colours=colours, part_visibility=1.0 * followed)
        affinity[moved] = self._affinity.between(tracks[moved], found[moved]).diagonal()
        return self._filtered(tracks, moved, bodies).with_unchecked(boxes=bodies, affinity=affinity)

    def _likelihoods(
        self, tracks: Tracks, boxes: Array, parts: Array, image: Image, responses: Detections | None
    ) -> Array:
        """Return the map of Eq. 22 around each box of a part. `tracks` has a row for each box."""
        models = tracks["part_models"][np.arange(len(parts)), parts]
        regions = image.from_input(geometry.scaled(boxes, _REGION))
        grids = colour_grids(image.pixels, regions, bins_of(models), _SAMPLES)
        appearance = back_projection(models, grids)
        heights = geometry.sizes(tracks.boxes)[:, 1:]
        variances = (self.reach * heights) ** 2 + position_variances(tracks)
        offsets = geometry.sizes(boxes)[..., None] * _PLACES
        across, down = np.exp(-0.5 * offsets**2 / variances[..., None].clip(1e-9)).swapaxes(0, 1)
        detection = 0 if responses is None else detection_maps(boxes, parts, responses)
        maps = appearance * down[..., None] * across[:, None]
        return np.asarray(maps * (detection + self.missing_rate))

    def _filtered(self, tracks: Tracks, moved: Array, bodies: Array) -> Tracks:
        if self.error is None or "kalman_mean" not in tracks:
            return tracks
        means, covariances = tracks["kalman_mean"].copy(), tracks["kalman_covariance"].copy()
        taken = np.full(len(tracks), -1)
        taken[moved] = moved
        state = bodies.copy(), means, covariances, np.empty((0, 8)), tracks["kalman_form"]
        # Mean shift does not measure the size, so that gets a huge measurement noise.
        correct_boxes(*state, taken, bodies, tracks.confidence, self.error, 1e6, 0.0, 0.0, 0.0)
        return tracks.with_unchecked(kalman_mean=means, kalman_covariance=covariances)

"""Likelihood, crossover, output and resampling (Bhandarkar and Luo 2009, 5, 6 and 8)."""

from pathlib import Path
from typing import Annotated, Literal

import numpy as np

from visiongraph import Columns, Frame, InputError, Needs, Node, Param, SoftMask, Tracks, geometry
from visiongraph.toolkit import Array

from ...declarations.qualities import NEEDS_FACES, NEEDS_SKIN, PLACED, RENEWED
from ...maths.attachments import ANCHOR, moved_with_boxes
from ...maths.pictures.line_index import Segments, best_matches
from ...maths.resampling import normalised, resample
from ...models.face_contours import read_templates
from ...people.contours import ROLL, SEGMENTS, TEMPLATE, JointTracks
from ...people.outline_match import ANGLE, POSITION, outline_scores
from .crossover import crossed
from .region_likelihood import Regions, add_strips

_NEEDS_SEGMENTS = Needs("line segments for the shape", strict=True).when(likelihood="region+shape")
_STATE = Columns("speed_guess", ANCHOR, internal=True)


class JointWeigh(Node):
    """Weigh a joint particle filter's particles by the skin in their faces and the edges around.

    Particles then trade faces by genetic crossover, the tracks move to the weighted mean, and all
    tracks are resampled together. `confidence` rises from 0 to 1 with a face's log likelihood, and
    is 0.5 where neither skin nor outline gives any evidence. `roll` is in degrees, clockwise.
    `contour` is the outline of the weighted mean: 16 points, in the input's pixels.
    """

    stateless = True

    likelihood: Literal["region", "region+shape"] = Param(
        "region+shape",
        doc="The evidence by which a particle is weighed. The shape needs the input `segments`.",
    )
    sampling: Literal["genetic", "condensation"] = Param(
        "genetic",
        doc="With `genetic`, particles trade faces (crossover) before they are resampled.",
    )
    crossover: float = Param(
        1.0, ge=0, le=1, doc="The share of the particles that are paired to trade faces."
    )
    region_pixels: float = Param(
        30.0,
        ge=0,
        doc="A face counts as this many independent pixels. Raise it to give colour more "
        "weight. With `.inf`, it is the plain sum over all pixels.",
    )
    threshold: float = Param(
        0.0,
        doc="A pixel counts as skin if its log odds are above this. Raise it for tighter boxes.",
    )
    position: float = Param(
        POSITION,
        gt=0,
        le=1,
        doc="The standard deviation of a segment's distance from the outline, in box heights. "
        "Raise it to be more lenient.",
    )
    angle: float = Param(
        ANGLE,
        gt=0,
        le=90,
        doc="The standard deviation of a segment's angle to the outline, in degrees. Raise it "
        "to be more lenient.",
    )
    trust_detections: bool = Param(
        False, doc="With true, the confidence is never below a matched detection's score."
    )
    templates: Path | None = Param(
        None, doc="The same outlines that `track.joint_propose` was given."
    )

    def start(self) -> None:
        best_matches.load()
        add_strips.load()
        self._templates = read_templates(self.templates)

    def process(
        self,
        tracks: Annotated[JointTracks, NEEDS_FACES.when(trust_detections=False)],
        odds: Annotated[SoftMask, NEEDS_SKIN],
        frame: Frame,
        rng: np.random.Generator,
        segments: Annotated[Segments | None, _NEEDS_SEGMENTS] = None,
    ) -> Annotated[Tracks, Columns("roll", "contour"), _STATE, RENEWED, PLACED]:
        if segments is None and self.likelihood != "region":
            raise InputError("the shape model needs the input `segments`.")
        instances, rows = tracks["instances"].copy(), np.flatnonzero(tracks.seen)
        if instances[..., TEMPLATE].max(initial=0) >= len(self._templates.priors):
            raise InputError("give track.joint_propose and track.joint_weigh the same `templates`.")
        means, confidence = instances[:, 0].copy(), np.zeros(len(tracks))
        if len(rows):
            regions = Regions(odds, self.threshold)
            chosen, weights, likelihoods = self._weighed(instances[rows], regions, segments, rng)
            means[rows] = self._mean(chosen, weights)
            confidence[rows] = 0.5 + np.tanh(likelihoods / 2) / 2
            instances[rows] = chosen[:, resample(weights, rng)]
        boxes = np.where(tracks.seen[:, None], self._templates.boxes(means), tracks.boxes)
        moved = (geometry.centres(boxes) - geometry.centres(tracks.boxes)) / frame.dt
        trusted = (tracks.detection >= 0) & self.trust_detections
        corners = self._templates.corners(means)
        # A face that waits was not fitted, but its instances still hold its shape.
        corners += ((geometry.centres(boxes) - means[:, :2]) @ (1, 1j))[:, None]
        contours = np.stack([corners.real, corners.imag], axis=-1)
        placed = tracks.with_unchecked(boxes=boxes)
        attached = moved_with_boxes(placed, tracks.seen) | {"contour": contours, ANCHOR: boxes}
        return placed.with_unchecked(
            **attached,
            confidence=np.maximum(confidence, tracks.confidence * trusted),
            roll=np.degrees(means[:, ROLL]).round(1),
            # Halved, and not after a jump to a detection: a wrong guess harms more than none.
            speed_guess=np.where((tracks.detection < 0)[:, None], moved / 2, 0),
            instances=instances,
        )

    def _weighed(
        self,
        instances: Array,
        regions: Regions,
        segments: Segments | None,
        rng: np.random.Generator,
    ) -> tuple[Array, Array, Array]:
        """Return the instances after crossover, their weights, and each face's log likelihood."""
        boxes, faces = self._templates.boxes(instances), np.arange(len(instances))
        rectangles = regions.rectangles(boxes)
        skin, shape = regions.sums(rectangles), self._shape(instances, segments)
        areas = np.pi / 4 * (boxes[..., 2:] - boxes[..., :2]).prod(axis=2).mean(axis=1)
        extents = np.hstack([boxes[..., :2].min(axis=1), boxes[..., 2:].max(axis=1)])
        crowded = (geometry.intersections(extents, extents) > 0).sum(axis=1) > 1
        separate = shape + np.where(crowded, 0, self._pixel_weight(areas))[:, None] * skin

        def score(particles: Array) -> Array:
            """Return the log of Eq. 10. Only faces that may overlap have their skin summed anew."""
            total = separate[faces, particles].sum(axis=1)
            if crowded.any():
                together = rectangles[faces[crowded], particles[:, crowded]]
                union = regions.sums(together.reshape(len(particles), -1, 4))
                total += self._pixel_weight(areas[crowded].mean()) * union
            return np.asarray(total)

        share = self.crossover * (self.sampling == "genetic")
        particles, scores = crossed(len(faces), instances.shape[1], share, score, rng)
        weights, picked = normalised(scores), (faces[:, None], particles.T)
        likelihoods = (skin[picked] / areas[:, None] + shape[picked] / SEGMENTS) @ weights
        return instances[picked], weights, likelihoods

    def _pixel_weight(self, areas: Array) -> Array:
        return np.ones_like(areas) if np.isinf(self.region_pixels) else self.region_pixels / areas

    def _shape(self, instances: Array, segments: Segments | None) -> Array:
        """Return the log of Eq. 9 for each instance, up to a constant."""
        scores = np.zeros(instances.shape[:2])
        if segments is not None and self.likelihood != "region":
            for n, face in enumerate(instances):
                each = outline_scores(face, self._templates, segments, self.position, self.angle)
                scores[n] = each.sum(axis=1)
        return scores

    def _mean(self, instances: Array, weights: Array) -> Array:
        """Return each face's weighted mean, with the template that has the most weight (5.2.2)."""
        means = weights @ instances
        kinds = instances[..., TEMPLATE, None] == np.arange(len(self._templates.priors))
        means[:, TEMPLATE] = (weights @ kinds).argmax(axis=1)
        return np.asarray(means)

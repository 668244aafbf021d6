"""A particle filter's proposal, guided by detections (Karlsson et al. 2008, III-B)."""

from typing import Annotated, Literal

import numpy as np

from visiongraph import Columns, Frame, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array

from ...maths.resampling import REFERENCE_FPS
from ...maths.scores import match_columns
from ..optional_detections import OptionalDetections, OptionalMatches, both_or_neither

ParticleTracks = Annotated[Tracks, Columns("particles", "log_weights", internal=True)]
"""Each particle is a centre x and y, a width and a height."""


def propose(
    parents: Array,
    step: Array,
    detection: Array | None,
    error: Array,
    share: float,
    evidence: bool,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Draw one track's particles from Eq. 9, and return them with their log importance weights.

    `step` and `error` are the standard deviations of the random walk and around the detection. With
    `evidence`, the weight includes the detection's likelihood.
    """
    noise = rng.standard_normal(parents.shape)
    particles = parents + step * noise
    if detection is None:
        return particles, np.zeros(len(parents))
    # Resampling leaves copies side by side, so the first few would be no fair sample.
    chosen = rng.permutation(len(parents))[: round(share * len(parents))]
    particles[chosen] = detection + error * noise[chosen]
    prior = _log_normal(particles - parents, step)
    near = _log_normal(particles - detection, error)
    share = len(chosen) / len(parents)
    with np.errstate(divide="ignore"):
        proposal = np.logaddexp(np.log(share) + near, np.log1p(-share) + prior)
    return particles, prior - proposal + evidence * near


def _log_normal(offsets: Array, deviations: Array) -> Array:
    """Return the log density of a Gaussian, up to a constant."""
    return np.asarray(-0.5 * ((offsets / deviations) ** 2).sum(axis=1) - np.log(deviations).sum())


class ParticlePropose(Node):
    """Draw a particle filter's proposal: some by a random walk, the rest around the detection.

    Importance weights correct for this mixture. A new track's particles start on its box. A lost
    track waits where it is, and restarts on its next detection.
    """

    stateless = True

    count: int = Param(
        150,
        ge=1,
        le=100_000,
        doc="The number of particles for each track. More particles are steadier, and slower.",
    )
    share: float = Param(
        0.9,
        ge=0,
        le=1,
        doc="The share of particles drawn around the detection. Raise it to trust the detector.",
    )
    motion: float = Param(
        0.15,
        gt=0,
        le=1000,
        doc="The process noise of the centre: its standard deviation in 1/25 s. Raise it to "
        "follow faster objects.",
    )
    growth: float = Param(
        0.03,
        gt=0,
        le=1000,
        doc="The process noise of the size: its standard deviation in 1/25 s. Raise it to adapt "
        "sooner.",
    )
    error: float = Param(
        0.03,
        gt=0,
        le=1000,
        doc="The standard deviation of the particles around a detection. Raise it to leave more "
        "to the colours.",
    )
    unit: Literal["box", "pixel"] = Param(
        "box",
        doc="The unit of `motion`, `growth` and `error`: the box's own width and height, or a "
        "pixel of the input.",
    )
    evidence: bool = Param(
        False,
        doc="With true, particles are also weighed by their nearness to the detection, so that "
        "it pulls the track.",
    )

    def process(
        self,
        tracks: Tracks,
        frame: Frame,
        rng: np.random.Generator,
        detections: OptionalDetections = None,
        matches: OptionalMatches = None,
    ) -> ParticleTracks:
        detections, matches = both_or_neither(detections, matches)
        matched = match_columns(tracks, detections, matches)
        states, found = geometry.to_cxcywh(tracks.boxes), geometry.to_cxcywh(detections.boxes)
        particles = tracks.column_like("particles", np.empty((0, self.count, 4))).copy()
        log_weights = np.zeros((len(tracks), self.count))
        steps = np.repeat([self.motion, self.growth], 2) * np.sqrt(frame.dt * REFERENCE_FPS)
        for n, (state, row) in enumerate(zip(states, matched["detection"], strict=True)):
            detection = found[row] if row >= 0 else None
            lost = tracks.status[n] == Status.LOST
            if lost or np.isnan(particles[n, 0, 0]):
                particles[n] = detection if lost and detection is not None else state
            if lost and detection is None:
                continue
            unit = np.tile(state[2:], 2).clip(1) if self.unit == "box" else np.ones(4)
            step, error = steps * unit, self.error * unit
            particles[n], log_weights[n] = propose(
                particles[n], step, detection, error, self.share, self.evidence, rng
            )
        particles[..., 2:] = particles[..., 2:].clip(1)
        return tracks.with_unchecked(particles=particles, log_weights=log_weights, **matched)

"""The proposal of a particle filter that knows detections (Karlsson et al. 2008, III-B)."""

from typing import Annotated, Literal

import numpy as np

from visiongraph import (
    Columns,
    Detections,
    Frame,
    Matches,
    Node,
    Param,
    Status,
    Tracks,
    geometry,
)
from visiongraph.toolkit import Array

from ...figure.qualities import NEEDS_DETECTIONS, NEEDS_MATCHES, NEEDS_UNSHARED
from ...maths.resampling import REFERENCE_FPS
from ..optional_detections import both_or_neither

ParticleTracks = Annotated[Tracks, Columns("particles", "log_weights", internal=True)]
"""Each particle is a centre x and y, a width and a height."""


def propose(
    parents: Array,
    wander: Array,
    detection: Array | None,
    error: Array,
    share: float,
    evidence: bool,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Draw one track's particles from Eq. 9, each with the log of its prior over that proposal.

    `wander` and `error` are the deviations of the motion model and around the detection. With
    `evidence`, the weight includes the detection's own likelihood.
    """
    noise = rng.standard_normal(parents.shape)
    particles = parents + wander * noise
    if detection is None:
        return particles, np.zeros(len(parents))
    # Resampling leaves copies side by side, so the first few would be no fair sample.
    chosen = rng.permutation(len(parents))[: round(share * len(parents))]
    particles[chosen] = detection + error * noise[chosen]
    prior, near = (
        _log_normal(particles - parents, wander),
        _log_normal(particles - detection, error),
    )
    share = len(chosen) / len(parents)
    with np.errstate(divide="ignore"):
        proposal = np.logaddexp(np.log(share) + near, np.log1p(-share) + prior)
    return particles, prior - proposal + evidence * near


def _log_normal(offsets: Array, deviations: Array) -> Array:
    """Up to a constant."""
    return np.asarray(-0.5 * ((offsets / deviations) ** 2).sum(axis=1) - np.log(deviations).sum())


class ParticlePropose(Node):
    """Scatter each track's particles: some by a random walk, and the rest around its detection.

    Their importance weights make up for that. A new track's particles start on its box. A lost
    track waits where it is, and starts afresh on its next detection.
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
        doc="The share of the particles that are put around the detection. Raise it to rely "
        "more on the detector.",
    )
    motion: float = Param(
        0.15,
        gt=0,
        le=1000,
        doc="The standard deviation of the centre's step in 1/25 s. Raise it to follow faster "
        "objects.",
    )
    growth: float = Param(
        0.03,
        gt=0,
        le=1000,
        doc="The standard deviation of the size's change in 1/25 s. Raise it to adapt sooner.",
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
        detections: Annotated[Detections | None, NEEDS_DETECTIONS] = None,
        matches: Annotated[Matches | None, NEEDS_MATCHES, NEEDS_UNSHARED] = None,
    ) -> ParticleTracks:
        detections, matches = both_or_neither(detections, matches)
        taken = matches.by_track(len(tracks), len(detections))
        states, found = geometry.to_cxcywh(tracks.boxes), geometry.to_cxcywh(detections.boxes)
        particles = tracks.column_like("particles", np.empty((0, self.count, 4))).copy()
        log_weights = np.zeros((len(tracks), self.count))
        steps = np.repeat([self.motion, self.growth], 2) * np.sqrt(frame.dt * REFERENCE_FPS)
        for n, state in enumerate(states):
            detection = found[taken[n]] if taken[n] >= 0 else None
            lost = tracks.status[n] == Status.LOST
            if lost or np.isnan(particles[n, 0, 0]):
                particles[n] = detection if lost and detection is not None else state
            if lost and detection is None:
                continue
            unit = np.tile(state[2:], 2).clip(1) if self.unit == "box" else np.ones(4)
            particles[n], log_weights[n] = propose(
                particles[n],
                steps * unit,
                detection,
                self.error * unit,
                self.share,
                self.evidence,
                rng,
            )
        particles[..., 2:] = particles[..., 2:].clip(1)
        confidence = tracks.confidence.copy()
        confidence[matches.tracks] = detections.scores[matches.detections]
        return tracks.with_unchecked(
            particles=particles,
            log_weights=log_weights,
            confidence=confidence,
            seen=taken >= 0,
            detection=taken,
        )

"""The measurement step of a particle filter on colour (Karlsson et al. 2008, III-A)."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Image, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array, kernel

from ...declarations.qualities import NEEDS_COLOUR, PLACED
from ...maths.pictures.colour_histograms import MAX_DIVERGENCE, bins_of, fill_histogram, jeffrey
from ...maths.resampling import normalised, resample
from .colour_model import SAMPLES


@kernel("const uint8[:, :, ::1]", "const float64[:, ::1]", "const float32[::1]", "int64")
def divergences(pixels: Array, boxes: Array, model: Array, bins: int) -> Array:
    """Return the Jeffrey divergence between the model and the ellipse in each box."""
    histogram, found = np.empty(len(model), np.float32), np.empty(len(boxes))
    for n in range(len(boxes)):
        fill_histogram(histogram, pixels, boxes[n], bins, True, SAMPLES)
        found[n] = jeffrey(histogram, model)
    return found


class ParticleWeigh(Node):
    """Weigh a particle filter's particles by their colour histograms, and resample them.

    The track moves to their weighted mean. `divergence` is the Jeffrey divergence of the new box
    from the model: 0 for the same colours, and 1.39 for none in common. Without a detection, the
    confidence falls to at most 1 - divergence / 1.39.
    """

    stateless = True

    sigma: float = Param(
        0.068,
        ge=1e-6,
        doc="The standard deviation of the likelihood, in units of divergence. Raise it to give "
        "colour less weight.",
    )

    def start(self) -> None:
        divergences.load()

    def process(
        self,
        tracks: Annotated[Tracks, Columns("particles", "log_weights", "colour_model")],
        image: Annotated[Image, NEEDS_COLOUR],
        rng: np.random.Generator,
    ) -> Annotated[Tracks, Columns("divergence"), PLACED]:
        if not len(tracks):
            return tracks
        image = image.to("bgr")
        particles, states = tracks["particles"].copy(), geometry.to_cxcywh(tracks.boxes)
        divergence = np.full(len(tracks), np.nan)
        for n in np.flatnonzero(tracks.seen | (tracks.status != Status.LOST)):
            model = tracks["colour_model"][n]
            distances = _divergences(image, particles[n], model)
            # Eq. 6 and 7.
            weights = normalised(tracks["log_weights"][n] - 0.5 * (distances / self.sigma) ** 2)
            states[n] = weights @ particles[n]
            divergence[n] = _divergences(image, states[n, None], model)[0]
            particles[n] = particles[n, resample(weights, rng)]
        lowered = np.fmin(tracks.confidence, 1 - divergence / MAX_DIVERGENCE)
        return tracks.with_unchecked(
            boxes=geometry.from_cxcywh(states),
            confidence=np.where(tracks.seen, tracks.confidence, lowered),
            particles=particles,
            log_weights=np.zeros(particles.shape[:2]),
            divergence=divergence,
        )


def _divergences(image: Image, states: Array, model: Array) -> Array:
    boxes = image.from_input(geometry.from_cxcywh(states))
    return np.asarray(divergences(image.pixels, boxes, model, bins_of(model)))

"""Which pixels of a part's box are the person, and their colours (Wu and Nevatia 2007, 6.3)."""

from typing import NamedTuple

import numpy as np

from visiongraph import Image
from visiongraph.toolkit import Array

from ..maths.pictures.colour_histograms import colour_grids, masked_histograms

GRID = (24, 12)
"""The rows and columns at which any part is sampled."""


class Silhouettes(NamedTuple):
    """The principal components of each part's mask."""

    means: Array
    """Parts x rows x columns."""
    components: Array
    """Parts x components x rows x columns, orthonormal."""

    def reconstructed(self, maps: Array, parts: Array) -> Array:
        """Project each map of a part onto that part's principal components (Fig. 16e)."""
        means, components = self.means[parts], self.components[parts]
        amounts = np.einsum("nkyx,nyx->nk", components, maps - means)
        return np.asarray(means + np.einsum("nkyx,nk->nyx", components, amounts))

    def colours(
        self, image: Image, boxes: Array, parts: Array, bins: int, known: Array | None = None
    ) -> Array:
        """Return each part's histogram, under the mean mask or the shape that `known` suggests."""
        grids = colour_grids(image.to("bgr").pixels, image.from_input(boxes), bins, GRID)
        masks = self.means[parts]
        if known is not None:
            likely = back_projection(known, grids)
            # The map is scaled so that its typical value on the person is that of a mask.
            typical = (likely * masks).sum(axis=(1, 2)) / masks.sum(axis=(1, 2))
            scaled = (likely / typical.clip(1e-9)[:, None, None]).clip(0, 1)
            shapes = self.reconstructed(scaled, parts) > 0.5
            usable = shapes.any(axis=(1, 2)) & (typical > 0)
            masks = np.where(usable[:, None, None], shapes, masks)
        return masked_histograms(grids, masks, bins)


def back_projection(histograms: Array, grids: Array) -> Array:
    """Return for each grid the share that each point's colour has in that grid's histogram."""
    rows = np.arange(len(grids))[:, None, None]
    return np.asarray(histograms[rows, grids] * (grids >= 0))

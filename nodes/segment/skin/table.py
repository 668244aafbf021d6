"""Skin by a lookup table of log-likelihood ratios in HSV (Bhandarkar and Luo 2009, 5.1)."""

from typing import Annotated, NamedTuple

import numpy as np

from visiongraph import Image, Mask, Node, Param, SoftMask
from visiongraph.toolkit import Array, kernel

from ...declarations.qualities import NEEDS_COLOUR, SKIN
from ...maths.pictures.greyness import warn_if_grey
from ...models.skin_table import BINS, WIDTHS, TableName, read_table


@kernel("const float32[:, :, ::1]", "const uint8[:, ::1]")
def ratios_of(table: Array, colours: Array) -> Array:
    odds = np.empty(len(colours), np.float32)
    for i in range(len(colours)):
        hue = min(colours[i, 0] // WIDTHS[0], BINS[0] - 1)
        odds[i] = table[hue, colours[i, 1] // WIDTHS[1], colours[i, 2] // WIDTHS[2]]
    return odds


class Skin(NamedTuple):
    out: Annotated[Mask, SKIN]
    odds: Annotated[SoftMask, SKIN]


class SkinTable(Node):
    """Mark skin by a lookup table of likelihood ratios, skin to non-skin, for each HSV colour.

    `odds` is the ratio's logarithm, and `out` is where that exceeds the threshold. It expects white
    light. A picture without colour holds no evidence: its odds are 0, and all of it is marked.
    """

    stateless = True

    threshold: float = Param(
        0.0, doc="The least log odds of a pixel in the mask. Raise it to mark less."
    )
    model: TableName | None = Param(
        None,
        doc="The table to use: `skin` (the default), the wider `faces`, or a file from "
        "`visiongraph train skin` or `train face-colours`.",
    )

    def start(self) -> None:
        ratios_of.load()
        self._table = read_table(self.model).ratios

    def process(self, image: Annotated[Image, NEEDS_COLOUR]) -> Skin:
        shape = image.size[::-1]
        if warn_if_grey(self, image):
            odds, skin = np.zeros(shape, np.float32), np.ones(shape, np.bool_)
        else:
            odds = ratios_of(self._table, image.to("hsv").pixels.reshape(-1, 3)).reshape(shape)
            skin = odds > self.threshold
        return Skin(Mask(skin, image.scale), SoftMask(odds, image.scale))

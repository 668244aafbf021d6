"""Skin as an ellipse in a luma-compensated chroma plane (Karlsson et al. 2008, II-B)."""

import math
from functools import lru_cache
from typing import Annotated

import numpy as np

from visiongraph import Image, Mask, Node, Param
from visiongraph.toolkit import Array, kernel

from ...declarations.qualities import NEEDS_COLOUR, SKIN
from ...maths.pictures.greyness import warn_if_grey

# ITU-R BT.601: luma from 16 to 235, and chroma from 16 to 240.
TO_YCBCR = (
    np.array([[24.966, 128.553, 65.481], [112, -74.203, -37.797], [-18.214, -93.786, 112]]) / 255
)
OFFSETS = np.array([16.0, 128, 128])

# The skin cluster of Hsu, Abdel-Mottaleb and Jain 2002: its centres and widths at these lumas.
_LUMAS = (16, 125, 188, 235)
_CENTRES = (118, 108, 108, 118), (144, 154, 154, 132)
_WIDTHS = (23, 46.97, 46.97, 14), (20, 38.76, 38.76, 10)


def compensation() -> Array:
    """Return luma x (Cb, Cr) x (gain, offset), to map each luma's skin cluster to mid-tones."""
    lines = np.empty((256, 2, 2))
    for chroma, (centres, widths) in enumerate(zip(_CENTRES, _WIDTHS, strict=True)):
        centre, width = (np.interp(range(256), _LUMAS, knots) for knots in (centres, widths))
        gain = widths[2] / width
        lines[:, chroma] = np.column_stack([gain, centres[2] - gain * centre])
    return lines


@kernel("const float64[:, ::1]", "const float64[:, :, ::1]", "float64")
def _tabulate(to_ycbcr: Array, to_circle: Array, grey: float) -> Array:
    """Return a bit for each colour. `to_circle` maps each luma's skin ellipse to the unit disc."""
    table = np.zeros(1 << 21, np.uint8)
    for colour in range(1 << 24):
        b, g, r = colour >> 16, colour >> 8 & 255, colour & 255
        y, cb, cr = to_ycbcr[0], to_ycbcr[1], to_ycbcr[2]
        to = to_circle[int(y[0] * b + y[1] * g + y[2] * r + y[3] + 0.5)]
        blue = cb[0] * b + cb[1] * g + cb[2] * r + cb[3]
        red = cr[0] * b + cr[1] * g + cr[2] * r + cr[3]
        u = to[0, 0] * blue + to[0, 1] * red + to[0, 2]
        v = to[1, 0] * blue + to[1, 1] * red + to[1, 2]
        if u * u + v * v <= 1 and max(abs(r - b), abs(g - b)) >= grey * max(b, 1):
            table[colour >> 3] |= 1 << (colour & 7)
    return table


@kernel("const uint8[::1]", "const uint8[:, ::1]", "boolean[::1]")
def look_up(table: Array, colours: Array, skin: Array) -> None:
    for i in range(len(colours)):
        colour = np.uint32(colours[i, 0] << 16 | colours[i, 1] << 8 | colours[i, 2])
        skin[i] = table[colour >> np.uint32(3)] >> (colour & 7) & 1


@lru_cache(maxsize=4)
def skin_table(
    cb: float, cr: float, major: float, minor: float, angle: float, grey: float
) -> Array:
    """Tabulate Eq. 1 and 2 and the grey test, for every 8-bit colour."""
    cos, sin = math.cos(angle), math.sin(angle)
    turn = np.array([[cos, sin], [-sin, cos]]) / [[major], [minor]]
    gains, offsets = np.moveaxis(compensation(), 2, 0)
    shift = (offsets - (cb, cr)) @ turn.T
    to_circle = np.ascontiguousarray(np.dstack([turn * gains[:, None], shift]))
    return np.asarray(_tabulate(np.column_stack([TO_YCBCR, OFFSETS]), to_circle, grey))


class SkinEllipse(Node):
    """Mark skin: the pixels whose CbCr colour lies in a fixed ellipse, and is not grey.

    The defaults are the published ellipse. It expects white light: put `image.white_balance` before
    it. A picture without colour holds no evidence against skin, so all of it is marked.
    """

    stateless = True

    cb: float = Param(110.0, ge=16, le=240, doc="The Cb of the ellipse's centre. Higher is bluer.")
    cr: float = Param(152.0, ge=16, le=240, doc="The Cr of the ellipse's centre. Higher is redder.")
    major: float = Param(25.0, gt=0, le=255, doc="The semi-major axis. Raise it to mark more.")
    minor: float = Param(15.0, gt=0, le=255, doc="The semi-minor axis. Raise it to mark more.")
    angle: float = Param(
        2.53, ge=-7, le=7, doc="The angle between the long axis and the Cb axis, in radians."
    )
    grey: float = Param(
        0.025,
        ge=0,
        le=1,
        doc="A pixel is grey if R/B and G/B are both this near to 1. Raise it to mark less.",
    )

    def start(self) -> None:
        look_up.load()
        self._table = skin_table(self.cb, self.cr, self.major, self.minor, self.angle, self.grey)

    def process(self, image: Annotated[Image, NEEDS_COLOUR]) -> Annotated[Mask, SKIN]:
        skin = np.ones(image.size[::-1], np.bool_)
        if not warn_if_grey(self, image):
            look_up(self._table, image.to("bgr").pixels.reshape(-1, 3), skin.ravel())
        return Mask(skin, image.scale)

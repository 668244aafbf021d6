"""Histograms of log colours, in which a change of light is a shift that can be taken out."""

import math

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter

from visiongraph import geometry
from visiongraph.toolkit import Array, kernel

# Bins of log brightness, log red over green and log blue over green, with widths and starts.
BINS, _WIDTHS, _FIRST = (16, 56, 56), (0.22, 0.03, 0.03), (2.3, -0.55, -1.05)
# Added to each level, since the ratios of dark levels are mostly noise.
_BLACK = 12
_LOGS = np.log(np.arange(256) + _BLACK)
_BLUR = 0.6
_THUMBNAIL = 32, 24
# Changes of light are forgotten with this time constant, so that their errors do not add up.
_LIGHT_SECONDS = 5.0


@kernel("const uint8[:, ::1]", "const float64[:, ::1]")
def bins_of(colours: Array, logs: Array) -> Array:
    """Return each BGR colour's bin. `logs` holds the logarithm of each level of each channel."""
    bins = np.empty(len(colours), np.int32)
    for i in range(len(colours)):
        b, g, r = logs[0, colours[i, 0]], logs[1, colours[i, 1]], logs[2, colours[i, 2]]
        light = min(max(int(((r + g) / 2 - _FIRST[0]) * (1 / _WIDTHS[0])), 0), BINS[0] - 1)
        red = min(max(int((r - g - _FIRST[1]) * (1 / _WIDTHS[1])), 0), BINS[1] - 1)
        blue = min(max(int((b - g - _FIRST[2]) * (1 / _WIDTHS[2])), 0), BINS[2] - 1)
        bins[i] = (light * BINS[1] + red) * BINS[2] + blue
    return bins


def shares(bins: Array) -> Array:
    """Return the smoothed histogram, which adds up to 1 unless there are no pixels."""
    counts = np.bincount(bins, minlength=math.prod(BINS)).astype(np.float32)
    smooth = gaussian_filter(counts.reshape(BINS), _BLUR, truncate=2.5)
    return np.asarray(smooth.ravel() / max(len(bins), 1))


def ellipses(boxes: Array, shape: tuple[int, ...], share: float) -> Array:
    """Return which pixels lie in a box's ellipse, once that is scaled by `share`."""
    inside = np.zeros(shape, np.uint8)
    for x, y, width, height in geometry.to_cxcywh(boxes):
        cv2.ellipse(inside, ((x, y), (share * width, share * height), 0), (1,), -1)
    return inside.view(bool)


class SteadyColours:
    """Bins each picture's colours as they would be under the light of the pictures before it.

    The change of light is the median change over the picture, which moving objects hardly affect.
    """

    def __init__(self) -> None:
        self._before: Array | None = None
        self._light = np.zeros(3)

    def bins(self, bgr: Array, dt: float) -> Array:
        small = cv2.resize(
            bgr[::3, ::3].astype(np.float32), _THUMBNAIL, interpolation=cv2.INTER_AREA
        )
        now = np.log(small.reshape(-1, 3) + _BLACK)
        if self._before is not None:
            change = np.median(now - self._before, axis=0)
            self._light = math.exp(-dt / _LIGHT_SECONDS) * self._light + change
        self._before = now
        logs = _LOGS - self._light[:, None]
        return np.asarray(bins_of(bgr.reshape(-1, 3), logs).reshape(bgr.shape[:2]))

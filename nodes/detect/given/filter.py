"""A linear correlation filter on oriented gradients (Henriques et al. 2015, section 6.2)."""

import cv2
import numpy as np
from scipy import fft

from visiongraph.toolkit import Array

from ...maths.parabola import vertex

# The window's size as a multiple of the box, its cells along a side, and a cell's pixels.
_CONTEXT, _CELLS, _CELL = 2.5, 40, 3
_DIRECTIONS = np.arange(12, dtype=np.float32) * np.float32(2 * np.pi / 12)
_RIDGE = 1e-2
_ZOOMS = 1.0, 1 / 1.03, 1.03
_TAPER = np.outer(np.hanning(_CELLS), np.hanning(_CELLS)).astype(np.float32)
_OFFSETS = fft.fftfreq(_CELLS, 1 / _CELLS)
_PEAK = fft.rfft2(
    np.exp(-0.5 * (_OFFSETS[:, None] ** 2 + _OFFSETS**2) / (0.08 * _CELLS / _CONTEXT) ** 2)
)


def _spectra(grey: Array, state: Array) -> Array:
    """Return the Fourier transform of each feature channel in the window around a state."""
    side = _CELLS * _CELL
    # Sampling at twice the resolution first reduces aliasing in a large window.
    steps = _CONTEXT * state[2:] / (2 * side)
    matrix = np.column_stack([np.diag(steps), state[:2] - 0.5 - steps * (side - 0.5)])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    fine = cv2.warpAffine(grey, matrix, (2 * side, 2 * side), None, flags, cv2.BORDER_REPLICATE)
    patch = cv2.resize(fine, (side, side), interpolation=cv2.INTER_AREA).astype(np.float32)
    across, down = (cv2.Sobel(patch, -1, x, 1 - x, ksize=1) for x in (1, 0))
    magnitudes, angles = np.hypot(across, down), np.arctan2(down, across)
    magnitudes /= cv2.blur(magnitudes, (5 * _CELL, 5 * _CELL)) + 2
    edges = magnitudes * np.maximum(np.cos(angles - _DIRECTIONS[:, None, None]), 0) ** 8
    planes = np.concatenate([edges, [(patch - patch.mean()) / (4 * patch.std() + 4)]])
    cells = [cv2.resize(plane, (_CELLS, _CELLS), interpolation=cv2.INTER_AREA) for plane in planes]
    return np.asarray(fft.rfft2(np.array(cells) * _TAPER))


class CorrelationFilter:
    """The filter of one object. Its states are a box's centre, width and height."""

    def __init__(self, grey: Array, state: Array) -> None:
        self._numerator, self._denominator = self._terms(grey, state)

    def learn(self, grey: Array, state: Array, rate: float) -> None:
        numerator, denominator = self._terms(grey, state)
        self._numerator += rate * (numerator - self._numerator)
        self._denominator += rate * (denominator - self._denominator)

    def find(self, grey: Array, around: Array) -> tuple[Array, float]:
        """Return the best state near this one, and its response, which is 1 for the same patch."""
        found = (self._peak(grey, around * (1, 1, zoom, zoom)) for zoom in _ZOOMS)
        return max(found, key=lambda peak: peak[1])

    @staticmethod
    def _terms(grey: Array, state: Array) -> tuple[Array, Array]:
        spectra = _spectra(grey, state)
        return _PEAK * spectra.conj(), (abs(spectra) ** 2).sum(axis=0)

    def _peak(self, grey: Array, state: Array) -> tuple[Array, float]:
        product = (self._numerator * _spectra(grey, state)).sum(axis=0)
        response = fft.irfft2(product / (self._denominator + _RIDGE), (_CELLS, _CELLS))
        y, x = np.unravel_index(response.argmax(), response.shape)
        near = np.arange(-1, 2)
        across = _OFFSETS[x] + vertex(*-response[y, (x + near) % _CELLS])
        down = _OFFSETS[y] + vertex(*-response[(y + near) % _CELLS, x])
        shift = np.array([across, down]) * _CONTEXT * state[2:] / _CELLS
        return state + np.pad(shift, (0, 2)), float(response[y, x])

"""An adaptive background model, for background subtraction with a fixed camera."""

from dataclasses import dataclass

import cv2
import numpy as np

from visiongraph import Image, Mask
from visiongraph.toolkit import Array, kernel

THRESHOLD, NOISE = 3.5, 4.0

# The rows of the model. A pixel has a background colour and a rival, which may replace it.
# A colour's support is the time for which the pixel has shown it.
_Y, _CR, _CB, _SUPPORT, _RIVAL_Y, _RIVAL_CR, _RIVAL_CB, _RIVAL_SUPPORT, _VARIANCE = range(9)

# Chroma is less noisy than luma and shadows leave it alone, so a change in it counts for more.
CHROMA_WEIGHT = np.float32(4)
SHADOW_TINT = np.float32(0.25)
NEUTRAL = np.float32(128)
_ZERO, _ONE, _CLEAR_LEAD = np.float32(0), np.float32(1), np.float32(1.01)
_OFFSETS = np.array([[0], [NEUTRAL], [NEUTRAL]])
_HELD_SHARE = np.float32(0.5)
_LIGHT_SAMPLE_STEP = 61
_NEW_SCENE_SHARE = 0.75
# Rows that lie a multiple of 4 kB apart, as at 384x288, push each other out of the processor's
# cache, which triples the time. An odd number of cache lines keeps them apart.
_CACHE_LINE = 16


@kernel("const uint8[:, ::1]", "float32[:, ::1]", "boolean[::1]", *["float32"] * 7)
def update_model(
    planes: Array,
    model: Array,
    moving: Array,
    gain: np.float32,
    dt: np.float32,
    rate: np.float32,
    max_support: np.float32,
    threshold_squared: np.float32,
    min_variance: np.float32,
    darkest_shadow: np.float32,
) -> None:
    """Mark the foreground among Y, Cr and Cb planes in `moving`, and update the model in place.

    Pixels that come marked are known to show an object, so no rival takes over there.
    """
    for i in range(planes.shape[1]):
        y, cr, cb = np.float32(planes[0, i]), planes[1, i] - NEUTRAL, planes[2, i] - NEUTRAL
        by, bcr, bcb = gain * model[_Y, i], gain * model[_CR, i], gain * model[_CB, i]
        ry, rcr, rcb = model[_RIVAL_Y, i], model[_RIVAL_CR, i], model[_RIVAL_CB, i]
        ry, rcr, rcb = gain * ry, gain * rcr, gain * rcb
        support, rival, variance = model[_SUPPORT, i], model[_RIVAL_SUPPORT, i], model[_VARIANCE, i]
        limit = threshold_squared * max(variance, min_variance)
        distance = (y - by) ** 2 + CHROMA_WEIGHT * ((cr - bcr) ** 2 + (cb - bcb) ** 2)

        if distance < limit:
            moving[i] = False
            support, rival = min(support + dt, max_support), max(rival - dt, _ZERO)
            # A plain average while the colour is new, then a running one.
            step = max(rate, dt / support)
            by, bcr, bcb = by + step * (y - by), bcr + step * (cr - bcr), bcb + step * (cb - bcb)
            variance += step * (distance - variance)
        else:
            # A shadow is the background's own colour, dimmed.
            held, dimming = moving[i], y / max(by, _ONE)
            tint = CHROMA_WEIGHT * ((cr - dimming * bcr) ** 2 + (cb - dimming * bcb) ** 2)
            moving[i] = not (darkest_shadow < dimming < _ONE and tint < SHADOW_TINT * limit)
            if (y - ry) ** 2 + CHROMA_WEIGHT * ((cr - rcr) ** 2 + (cb - rcb) ** 2) < limit:
                rival += dt
                step = min(dt / rival, _ONE)
                ry += step * (y - ry)
                rcr += step * (cr - rcr)
                rcb += step * (cb - rcb)
            elif rival > dt:
                rival -= dt
            else:
                ry, rcr, rcb, rival = y, cr, cb, dt
            rival = min(rival, _HELD_SHARE * support) if held else rival
            if rival > _CLEAR_LEAD * support:
                by, bcr, bcb, ry, rcr, rcb = ry, rcr, rcb, by, bcr, bcb
                support, rival = rival, support

        model[_Y, i], model[_CR, i], model[_CB, i] = by, bcr, bcb
        model[_RIVAL_Y, i], model[_RIVAL_CR, i], model[_RIVAL_CB, i] = ry, rcr, rcb
        model[_SUPPORT, i], model[_RIVAL_SUPPORT, i], model[_VARIANCE, i] = support, rival, variance


@dataclass
class BackgroundModel:
    """The model of `segment.background`, which describes the method and these settings."""

    adapt_seconds: float
    absorb_seconds: float
    threshold: float = THRESHOLD
    noise: float = NOISE
    shadow: float = 1.0

    def __post_init__(self) -> None:
        update_model.load()
        self._size: tuple[int, int] | None = None
        self.is_new = True
        """Whether the last picture was a new scene, and so showed no foreground."""

    def update(self, image: Image, dt: float, held: Array | None = None) -> Mask:
        """Learn from the picture, and return its foreground. `held` boxes are not absorbed."""
        planes = np.stack(cv2.split(image.to("ycrcb").pixels)).reshape(3, -1)
        self.is_new = image.size != self._size
        if self.is_new:
            self._restart(image, planes)
        # However long the gap before it, one frame must not outvote the past.
        dt = min(dt, self.adapt_seconds / 4, self.absorb_seconds / 4)
        moving = np.zeros(image.size[::-1], np.bool_)
        for window in image.windows(held) if held is not None else ():
            moving[window] = True
        update_model(
            planes,
            self._padded,
            moving.ravel(),
            self._light_gain(planes[0]),
            dt,
            dt / self.adapt_seconds,
            self.absorb_seconds,
            self.threshold**2,
            self.noise**2,
            self.shadow,
        )
        if np.count_nonzero(moving) > _NEW_SCENE_SHARE * moving.size:
            self._size, moving[:], self.is_new = None, False, True
        return Mask(moving, image.scale)

    def behind(self, image: Image) -> Image:
        """Return the background, as of the last picture that was learned."""
        if self._size is None:
            return image
        planes = self._model[:3].reshape(3, *self._size[::-1])
        channels = [
            cv2.convertScaleAbs(plane, beta=float(offset))
            for plane, offset in zip(planes, _OFFSETS.ravel(), strict=True)
        ]
        return Image(cv2.merge(channels), image.scale, "ycrcb").to(image.space)

    def _restart(self, image: Image, planes: Array) -> None:
        self._size = image.size
        lines = (planes.shape[1] // _CACHE_LINE + 1) | 1
        self._padded = np.zeros((_VARIANCE + 1, lines * _CACHE_LINE), np.float32)
        self._model = self._padded[:, : planes.shape[1]]
        self._model[:3] = planes - _OFFSETS

    def _light_gain(self, luma: Array) -> float:
        """Return the factor by which the whole picture is brighter than the model."""
        ratios = (luma[::_LIGHT_SAMPLE_STEP] + 1.0) / (self._model[_Y, ::_LIGHT_SAMPLE_STEP] + 1)
        return min(max(float(np.median(ratios)), 0.5), 2.0)

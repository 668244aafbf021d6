"""Images and masks: grids of pixels that know how they relate to the input."""

from dataclasses import dataclass, field
from typing import Any, Literal, Self, cast

import numpy as np

from .arrays import Array, take_over

ColourSpace = Literal["bgr", "grey", "ycrcb", "hsv", "lab"]
# Each with OpenCV's spelling.
_SPACES = {"bgr": "BGR", "grey": "GRAY", "ycrcb": "YCrCb", "hsv": "HSV", "lab": "Lab"}
NEARLY_SQUARE = 1.02


class _Assumed(str):
    """The default of `space`, which can be told from a "bgr" that the caller has stated."""


_ASSUMED_BGR = cast("ColourSpace", _Assumed("bgr"))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Raster:
    """Pixels and their scale. The array is taken over, not copied, and becomes read-only."""

    pixels: Array
    scale: tuple[float, float] = (1.0, 1.0)
    """These pixels per input pixel, along x and y: (0.5, 0.5) at half size."""

    def _adopt(self, pixels: Array) -> None:
        if pixels.size == 0:
            raise ValueError(f"{type(self).__name__} needs pixels, got shape {pixels.shape}")
        if np.shape(self.scale) != (2,) or not min(self.scale) > 0:
            raise ValueError(f"scale must be two positive numbers, got {self.scale!r}")
        object.__setattr__(self, "pixels", take_over(np.ascontiguousarray(pixels)))

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.pixels.shape[1], self.pixels.shape[0]

    def with_pixels(self, pixels: Array) -> Self:
        """The same view with other pixels. If their size differs, the scale follows."""
        return type(self)(pixels, self._scale_for(pixels))

    def _scale_for(self, pixels: Array) -> tuple[float, float]:
        if np.ndim(pixels) < 2 or np.shape(pixels)[1::-1] == self.size:
            return self.scale
        (width, height), (across, down) = self.size, np.shape(pixels)[1::-1]
        return self.scale[0] * across / width, self.scale[1] * down / height

    def from_input(self, boxes: Array) -> Array:
        """Boxes in input pixels, converted to these pixels."""
        return np.asarray(np.multiply(boxes, (*self.scale, *self.scale)))

    def to_input(self, boxes: Array) -> Array:
        """Boxes in these pixels, converted to input pixels."""
        return np.asarray(np.divide(boxes, (*self.scale, *self.scale)))

    def windows(self, boxes: Array) -> list[tuple[slice, slice]]:
        """For each box in input pixels, the rows and columns of these pixels that it covers."""
        cells = np.rint(self.from_input(boxes)).clip(0, (*self.size, *self.size)).astype(np.int64)
        return [np.s_[y1:y2, x1:x2] for x1, y1, x2, y2 in cells.tolist()]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.pixels, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size[0]}x{self.size[1]}, scale={self.scale})"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Image(Raster):
    """An 8-bit picture: height x width x 3, or height x width when `space` is "grey"."""

    space: ColourSpace = _ASSUMED_BGR
    covered: "Mask | None" = field(default=None, kw_only=True, metadata={"internal": True})
    """The pixels that were redacted. A photo is written with uniform transparency there."""
    _space_is_assumed: bool = field(default=False, init=False, metadata={"internal": True})

    def __post_init__(self) -> None:
        object.__setattr__(self, "_space_is_assumed", isinstance(self.space, _Assumed))
        object.__setattr__(self, "space", str(self.space))
        pixels = np.asarray(self.pixels)
        if pixels.dtype != np.uint8:
            raise ValueError(f"Image needs uint8 pixels, got {pixels.dtype}")
        if self.space not in _SPACES:
            raise ValueError(f"space must be one of {', '.join(_SPACES)}; got {self.space!r}")
        if pixels.ndim == 2:
            object.__setattr__(self, "space", "grey")
        elif pixels.ndim != 3 or pixels.shape[2] != 3 or self.space == "grey":
            raise ValueError(f"pixels of shape {pixels.shape} are not a {self.space} image")
        self._adopt(pixels)

    def with_pixels(self, pixels: Array) -> Self:
        """The same view with other pixels, in this colour space. The scale follows their size.

        One channel is grey, and three channels made from a grey picture are BGR.
        """
        space = "bgr" if self.space == "grey" else self.space
        return type(self)(pixels, self._scale_for(pixels), space, covered=self.covered)

    def to(self, space: ColourSpace) -> "Image":
        """This picture in another colour space, with OpenCV's 8-bit ranges."""
        if space == self.space:
            return self
        import cv2

        pixels = self.pixels
        for source, target in ((self.space, "bgr"), ("bgr", space)):
            if source != target:
                code = f"COLOR_{_SPACES[source]}2{_SPACES[target]}"
                pixels = cv2.cvtColor(pixels, getattr(cv2, code))
        return Image(pixels, self.scale, space, covered=self.covered)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Mask(Raster):
    """A height x width array of booleans. Any non-zero value counts as set."""

    def __post_init__(self) -> None:
        pixels = np.asarray(self.pixels)
        if pixels.ndim != 2:
            raise ValueError(f"Mask needs a height x width array, got shape {pixels.shape}")
        self._adopt(pixels if pixels.dtype == np.bool_ else pixels != 0)

    @property
    def uint8(self) -> Array:
        """The same memory as zeros and ones, which is what OpenCV takes."""
        return self.pixels.view(np.uint8)

    def like(self, other: Raster) -> Array:
        """Return the pixels resized to another raster of the same view, by nearest neighbour."""
        if other.size == self.size:
            return self.pixels
        import cv2

        return cv2.resize(self.uint8, other.size, interpolation=cv2.INTER_NEAREST_EXACT) > 0


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class SoftMask(Raster):
    """A height x width array of log odds: above 0, a pixel is more likely set than not."""

    def __post_init__(self) -> None:
        pixels = np.asarray(self.pixels, np.float32)
        if pixels.ndim != 2:
            raise ValueError(f"SoftMask needs a height x width array, got shape {pixels.shape}")
        self._adopt(pixels)
        if np.isnan(pixels.min()):
            raise ValueError("a SoftMask's log odds cannot be NaN; give 0 where they are unknown")

    @property
    def probabilities(self) -> Array:
        """The sigmoid of the log odds, from 0 to 1."""
        return np.asarray(0.5 + 0.5 * np.tanh(self.pixels / 2))


def pixel_aspect(scale: tuple[float, float]) -> float:
    """Infer the input's pixel aspect ratio from a scale, ignoring the rounding of a resize."""
    aspect = scale[0] / scale[1]
    return aspect if max(aspect, 1 / aspect) > NEARLY_SQUARE else 1.0

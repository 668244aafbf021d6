"""Images and masks: grids of pixels that know how they relate to the input."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, take_over
from .display import png
from .slices import slice_matrix
from .stored import Stored
from .view import View, moved_boxes

ColourSpace = Literal["bgr", "grey", "ycrcb", "hsv", "lab"]
# Each with OpenCV's spelling.
_SPACES = {"bgr": "BGR", "grey": "GRAY", "ycrcb": "YCrCb", "hsv": "HSV", "lab": "Lab"}
NEARLY_SQUARE = 1.02
_SURELY_NOT = -20.0
_PLACEHOLDER = np.zeros((1, 1, 3), np.uint8)


class _Assumed(str):
    """The default of `space`, which can be told from a "bgr" that the caller has stated."""


_ASSUMED_BGR = cast("ColourSpace", _Assumed("bgr"))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Raster:
    """Pixels and their place. The array is taken over, not copied, and becomes read-only."""

    pixels: Array
    scale: tuple[float, float] = (1.0, 1.0)
    """These pixels per input pixel, along x and y: (0.5, 0.5) at half size."""
    view: View | None = field(default=None, kw_only=True)
    """The way back to the input from a crop, turn or warp. `scale` then counts from the view."""
    _slice: Array | None = field(default=None, init=False, metadata={"internal": True})
    """The array as it was given, if that is part of another, whose memory tells where it lies."""

    def _adopt(self, pixels: Array) -> None:
        if pixels.size == 0:
            raise ValueError(f"{type(self).__name__} needs pixels, got shape {pixels.shape}")
        if np.shape(self.scale) != (2,) or not min(self.scale) > 0:
            raise ValueError(f"scale must be two positive numbers, got {self.scale!r}")
        given = self.pixels
        if isinstance(given, np.ndarray) and given.base is not None and self.view is None:
            object.__setattr__(self, "_slice", given)
        object.__setattr__(self, "pixels", take_over(np.ascontiguousarray(pixels)))

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.pixels.shape[1], self.pixels.shape[0]

    def with_pixels(self, pixels: Array) -> Self:
        """Other pixels for this picture. A slice of it keeps its place; any other is a resize."""
        scale, view = self._place_of(pixels)
        return type(self)(pixels, scale, view=view)

    def crop(self, box: ArrayLike) -> Self:
        """The whole pixels that a box in input pixels covers, as a view."""
        window = self.windows(np.reshape(box, (1, 4)))[0]
        part = self.pixels[window]
        if not part.size:
            raise ValueError(f"the box {np.ravel(box).tolist()} covers no pixel of {self}")
        corner = [[1, 0, window[1].start], [0, 1, window[0].start], [0, 0, 1]]
        return self._cut(part, *self._place_at(np.array(corner), part))

    def warped(self, view: View) -> Self:
        """This picture as a further view shows it, at the same scale. Beyond its edge is black."""
        width, height = np.rint(np.multiply(view.size, self.scale)).clip(1).astype(int).tolist()
        return self.alone()._resampled(view, self.scale, (width, height)).within(self.view)

    def alone(self) -> Self:
        """The same pixels without their view, as if the view were the input."""
        return self._in_view(None) if self.view else self

    def within(self, view: View | None) -> Self:
        """The inverse of `alone`: the same pixels, where what they took for the input is a view."""
        return self._in_view(self.view.within(view) if self.view else view) if view else self

    def _in_view(self, view: View | None) -> Self:
        return replace(self, view=view)

    def _cut(self, pixels: Array, scale: tuple[float, float], view: View | None) -> Self:
        return replace(self, pixels=pixels, scale=scale, view=view)

    def _resampled(
        self, view: View | None, scale: tuple[float, float], size: tuple[int, int]
    ) -> Self:
        from .resampling import Grid, resampled

        source = Grid(self.view, (self.scale[0], self.scale[1]), self.size)
        outside = _SURELY_NOT if isinstance(self, SoftMask) else 0
        target = Grid(view, (scale[0], scale[1]), size)
        return self._cut(resampled(self.pixels, source, target, outside), scale, view)

    def _place_of(self, pixels: Array) -> tuple[tuple[float, float], View | None]:
        """The scale and view of pixels that were made of these."""
        matrix = slice_matrix(np.asarray(pixels), self.pixels)
        if matrix is not None:
            steps = matrix.diagonal()[:2]
            reaches_the_end = (steps * np.shape(pixels)[1::-1] >= self.size).all()
            if matrix[:2, 2].any() or not reaches_the_end:
                return self._place_at(matrix, pixels)
        return self._scale_for(pixels), self.view

    def _settle_as_slice_of(self, others: "list[Raster]") -> None:
        """If it was made of a slice of another's pixels, take the place of that slice."""
        given = self._slice
        object.__setattr__(self, "_slice", None)
        for other in others if given is not None else ():
            scale, view = other._place_of(cast("Array", given))
            if view != other.view:
                object.__setattr__(self, "scale", scale)
                object.__setattr__(self, "view", view)
                return

    def _place_at(self, matrix: Array, pixels: Array) -> tuple[tuple[float, float], View]:
        """The scale and view of a slice. The view only shifts, flips and turns."""
        back = np.diag([1 / self.scale[0], 1 / self.scale[1], 1]) @ matrix
        across, down = (1 / abs(back[:2, :2]).sum(axis=0)).tolist()
        back[:2, :2] = np.sign(back[:2, :2])
        size = np.divide(np.shape(pixels)[1::-1], (across, down))
        view = View.of(back, size, np.divide(self.size, self.scale))
        return (across, down), view.within(self.view)

    def _scale_for(self, pixels: Array) -> tuple[float, float]:
        if np.ndim(pixels) < 2 or np.shape(pixels)[1::-1] == self.size:
            return self.scale
        (width, height), (across, down) = self.size, np.shape(pixels)[1::-1]
        return self.scale[0] * across / width, self.scale[1] * down / height

    def from_input(self, boxes: Array) -> Array:
        """Boxes in input pixels, converted to these pixels."""
        boxes = moved_boxes(boxes, None, self.view) if self.view else boxes
        return np.asarray(np.multiply(boxes, (*self.scale, *self.scale)))

    def to_input(self, boxes: Array) -> Array:
        """Boxes in these pixels, converted to input pixels."""
        boxes = np.asarray(np.divide(boxes, (*self.scale, *self.scale)))
        return moved_boxes(boxes, self.view, None) if self.view else boxes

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
    _stored: Stored | None = field(default=None, init=False, metadata={"internal": True})
    """A video's frame, until `pixels` is first read."""
    _half: Array | None = field(default=None, init=False, metadata={"internal": True})
    """That frame's grey, kept so that `small_grey` is the same before and after the conversion."""
    _greys: "dict[tuple[int, int], Image] | None" = field(
        default=None, init=False, metadata={"internal": True}
    )

    @classmethod
    def _of_stored(cls, stored: Stored, scale: tuple[float, float]) -> Self:
        image = cls(_PLACEHOLDER, scale)
        object.__delattr__(image, "pixels")
        object.__setattr__(image, "_stored", stored)
        return image

    def _convert(self, stored: Stored) -> None:
        with stored.lock:
            if self._stored:
                half = (self._greys or {}).get((stored.size[0] // 2, stored.size[1] // 2))
                object.__setattr__(self, "_half", half.pixels if half else stored.half_grey())
                object.__setattr__(self, "pixels", take_over(np.ascontiguousarray(stored.bgr())))
                object.__setattr__(self, "_stored", None)

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            # Python only comes here for what is not set.
            if name == "pixels" and (stored := self._stored):
                self._convert(stored)
            return object.__getattribute__(self, name)

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        stored = self._stored
        return stored.size if stored else (self.pixels.shape[1], self.pixels.shape[0])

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
        """Other pixels, in this colour space. A slice keeps its place; any other is a resize.

        One channel is grey, and three channels made from a grey picture are BGR.
        """
        space = "bgr" if self.space == "grey" else self.space
        scale, view = self._place_of(pixels)
        return type(self)(pixels, scale, space, view=view, covered=self.covered)

    def _in_view(self, view: View | None) -> Self:
        covered = self.covered
        if covered is not None:
            covered = Mask(covered.like(self), self.scale, view=view)
        return replace(self, view=view, covered=covered)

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
        return Image(pixels, self.scale, space, view=self.view, covered=self.covered)

    def small_grey(self, size: tuple[int, int]) -> "Image":
        """This picture in grey at another width and height, averaged over areas.

        Each size is computed once. Up to half its size, a video's frame needs no BGR for it.
        """
        size = int(size[0]), int(size[1])
        if min(size) < 1:
            raise ValueError(f"the size must be a width and a height of 1 or more, got {size}")
        if not self._greys or (small := self._greys.get(size)) is None:
            scale = self.scale[0] * size[0] / self.size[0], self.scale[1] * size[1] / self.size[1]
            small = Image(self._grey_at(size), scale, view=self.view, covered=self.covered)
            # Another thread may be reading the old dictionary.
            object.__setattr__(self, "_greys", (self._greys or {}) | {size: small})
        return small

    def _grey_at(self, size: tuple[int, int]) -> Array:
        import cv2

        # Halving is much faster than any other resize, and all sizes share the halves.
        larger = whole = self.size
        while (half := (larger[0] // 2, larger[1] // 2)) != size and min(
            np.subtract(half, size)
        ) >= 0:
            larger = half
        if larger == whole and half == size:
            stored = self._stored
            if (grey := stored.half_grey() if stored else self._half) is not None:
                return grey
        source = self.to("grey") if larger == whole else self.small_grey(larger)
        return cv2.resize(source.pixels, size, interpolation=cv2.INTER_AREA)

    def _repr_png_(self) -> bytes:
        return png(self.to("bgr").pixels)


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
        """Return the pixels as they lie on another raster, by nearest neighbour."""
        if other.view != self.view:
            return self._resampled(other.view, other.scale, other.size).pixels
        if other.size == self.size:
            return self.pixels
        import cv2

        return cv2.resize(self.uint8, other.size, interpolation=cv2.INTER_NEAREST_EXACT) > 0

    def _repr_png_(self) -> bytes:
        return png(self.pixels * np.uint8(255))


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

    def _repr_png_(self) -> bytes:
        return png(np.rint(255 * self.probabilities).astype(np.uint8))


def pixel_aspect(scale: tuple[float, float]) -> float:
    """Infer the input's pixel aspect ratio from a scale, ignoring the rounding of a resize."""
    aspect = scale[0] / scale[1]
    return aspect if max(aspect, 1 / aspect) > NEARLY_SQUARE else 1.0

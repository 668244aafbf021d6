"""Hands pictures to a node as plain arrays, and makes pictures of the arrays that it gives."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from types import NoneType
from typing import Annotated, Any, Self

import numpy as np

from ..errors import ContractError
from ..messages import Image, Mask, Table
from ..messages.arrays import Array, frozen_copy
from ..messages.raster import ColourSpace, Raster
from .base import Node
from .detector import to_input_pixels
from .ports import AsArray, Port
from .spec import NodeSpec
from .types import alternatives

# A matrix or a few boxes may have a picture's proportions by chance.
_SMALLEST_PICTURE = 8


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Pixels(Raster):
    """An array of any type between two functions, with the place of the picture it was made of."""

    space: ColourSpace = "bgr"
    other: Array | None = None
    """The array, if it is no picture. `pixels` are then those that it was made of."""

    def picture(self) -> Image:
        """The pixels for a tap, stretched from black to white unless they are 8-bit."""
        pixels = self.pixels if self.pixels.shape[2:] in ((), (3,)) else self.pixels[..., 0]
        if pixels.dtype != np.uint8:
            values = np.nan_to_num(pixels.astype(float), posinf=0, neginf=0)
            pixels = (255 * (values - values.min()) / (np.ptp(values) or 1)).astype(np.uint8)
        return Image(pixels, self.scale, self.space, view=self.view)

    def __deepcopy__(self, memo: object) -> Self:
        return self


def carrying(port: Port, kind: Any) -> Port:
    """The port as a graph sees it, where the node itself has an array."""
    kind = kind | None if NoneType in alternatives(port.type) else kind
    return replace(port, type=Annotated[kind, AsArray(), *port.gives, *port.needs])


def taking(spec: NodeSpec, given: Mapping[str, type]) -> NodeSpec:
    """The spec, where these inputs of arrays are given values of these types."""
    arguments = (carrying(p, given[p.name]) if p.name in given else p for p in spec.arguments)
    return replace(spec, arguments=tuple(arguments))


def as_array(value: Any) -> Any:
    """A copy to draw on. A mask is 0 and 255, as OpenCV makes it."""
    if isinstance(value, Mask):
        return value.uint8 * np.uint8(255)
    if isinstance(value, Pixels) and value.other is not None:
        return value.other.copy()
    return None if value is None else np.array(value, copy=True)


class ArrayPorts:
    """Converts the values of one node's calls."""

    def __init__(self, node: Node, spec: NodeSpec, is_read: bool) -> None:
        self._node, self._spec, self._is_read = node, spec, is_read
        self._taken = [n for n, port in enumerate(spec.arguments) if port.is_array]
        self._is_needed = bool(self._taken) or any(p.is_array for p in spec.outputs.values())
        # The node that stands for a block with `each` has its ports, and hands pictures on.
        self._is_needed &= isinstance(node, spec.cls)
        typed = [port.kind for port in spec.arguments if not port.is_array]
        self._takes_boxes = any(issubclass(kind, Table) for kind in typed)
        self._lacks_scale = not any(issubclass(kind, Raster) for kind in typed)
        self._waiting: deque[list[Raster]] = deque()
        """For a node that holds results back, the pictures of the frames that have none yet."""

    def around(self, process: Callable[..., Any]) -> Callable[..., Any]:
        def call(*values: Any) -> Any:
            # Those that the node sees as arrays come first.
            ordered = (*(values[n] for n in self._taken), *values)
            sources = [value for value in ordered if isinstance(value, Raster)]
            if self._takes_boxes and self._lacks_scale and sources and sources[0].scale != (1, 1):
                Node.warn(
                    self._node,
                    "its array is resized, but boxes are in the input's pixels. To convert them, "
                    "take an `Image` instead, and call its `from_input`.",
                )
            result = process(
                *(as_array(v) if n in self._taken else v for n, v in enumerate(values))
            )
            if not self._spec.holds_back:
                return self._converted(result, sources)
            self._waiting.append(sources)
            return self.held(result)

        return call if self._is_needed else process

    def held(self, results: Any) -> Any:
        """Convert what a node yields for earlier frames."""
        if not self._is_needed or not isinstance(results, Iterable) or isinstance(results, Table):
            return results
        return self._each_converted(results)

    def _each_converted(self, results: Iterable[Any]) -> Iterator[Any]:
        for result in results:
            yield self._converted(result, self._waiting.popleft()) if self._waiting else result

    def _converted(self, result: Any, sources: list[Raster]) -> Any:
        ports = list(self._spec.outputs.values())
        if not self._spec.bundle:
            return self._output(ports[0], result, sources) if ports else result
        if not isinstance(result, tuple) or len(result) != len(ports):
            return result
        return tuple(self._output(p, v, sources) for p, v in zip(ports, result, strict=True))

    def _output(self, port: Port, value: Any, sources: list[Raster]) -> Any:
        if isinstance(value, Table) and self._lacks_scale and sources and not self._takes_boxes:
            return to_input_pixels(value, sources[0])
        if not isinstance(value, np.ndarray) or port.kind not in (Image, Mask, Pixels):
            return value
        try:
            if port.kind is Pixels:
                return _handed_on(value, sources)
            return as_picture(value, port.kind, sources, must_fit=self._is_read)
        except ValueError as error:
            raise ContractError(
                f"its output '{port.name}' is read as {port.kind.__name__}, but its array "
                f"({value.dtype}, shape {value.shape}) {error}."
            ) from None


def as_picture(array: Array, kind: type, sources: Sequence[Raster], *, must_fit: bool) -> Raster:
    """An `Image` or `Mask` of a copy of the array, in the place of the picture it was made of."""
    pixels = array[..., 0] if array.shape[2:] == (1,) else array
    if not pixels.size or pixels.ndim < 2:
        raise ValueError("is no picture")
    source, place = _placed(pixels, sources)
    if must_fit and source and not _fits(place, source):
        raise ValueError(
            f"has other proportions than the {source.size[0]}x{source.size[1]} picture that it was "
            "made of, so its place in the input is unknown. Return a crop or turn as a slice, "
            "without copying it. To stretch, take an `Image` and return `image.with_pixels(array)`"
        )
    if kind is Mask:
        if pixels.ndim != 2:
            raise ValueError("is not height x width. Threshold one channel")
        if pixels.dtype.kind == "f" and not np.isin(pixels, (0, 1, 255)).all():
            raise ValueError("holds fractions. Threshold it, as in `array > 0.5`")
        return Mask(pixels != 0, place.scale, view=place.view)
    pixels = pixels * np.uint8(255) if pixels.dtype == np.bool_ else pixels.copy()
    if pixels.dtype != np.uint8:
        raise ValueError("is not uint8. Scale it from 0 to 255, and add `.astype(np.uint8)`")
    if pixels.shape[2:] not in ((), (3,)):
        raise ValueError("has neither one channel nor three")
    covered = source.covered if isinstance(source, Image) and place.view is None else None
    return Image(pixels, place.scale, _space_of(source), view=place.view, covered=covered)


def _handed_on(array: Array, sources: Sequence[Raster]) -> Pixels:
    if array.ndim in (2, 3) and array.size:
        source, place = _placed(array, sources)
        is_large = min(place.size) >= _SMALLEST_PICTURE
        if not source or place.size == source.size or (is_large and _fits(place, source)):
            return Pixels(frozen_copy(array), place.scale, _space_of(source), view=place.view)
    source = sources[0] if sources else Mask(np.ones((1, 1)))
    return Pixels(source.pixels, source.scale, _space_of(source), frozen_copy(array))


def _placed(array: Array, sources: Sequence[Raster]) -> tuple[Raster | None, Raster]:
    """The picture that an array was made of, and the array with the place that follows from it."""
    if not sources:
        return None, Raster(array)
    source = next((one for one in sources if one.size == array.shape[1::-1]), sources[0])
    return source, Raster(source.pixels, source.scale, view=source.view).with_pixels(array)


def _fits(made: Raster, source: Raster) -> bool:
    """Whether it is a slice, or else a resize up to the rounding of its sides."""
    across, down = np.divide(made.size, source.size)
    return made.view != source.view or abs(across - down) <= sum(1 / side for side in source.size)


def _space_of(source: Raster | None) -> ColourSpace:
    return source.space if isinstance(source, Image | Pixels) and source.space != "grey" else "bgr"

"""What a node with `each` was shown, for people to look at."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .raster import Image


@dataclass(frozen=True, slots=True)
class Crop:
    """The latest crop of one object."""

    key: int
    """The track's id, or the detection's row."""
    image: Image
    values: Mapping[str, Any]
    """The kept values, by column."""


@dataclass(frozen=True, slots=True)
class Crops:
    """The latest crop of each object in one frame."""

    crops: tuple[Crop, ...] = ()

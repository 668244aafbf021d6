"""What a node with `each` was shown, for people to look at."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .display import counted, table_html, thumbnail
from .raster import Image

_MOST_SHOWN = 12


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

    def __repr__(self) -> str:
        return f"Crops({counted(len(self.crops), 'crop')})"

    def _repr_html_(self) -> str:
        shown = self.crops[:_MOST_SHOWN]
        columns: dict[str, list[Any]] = {
            "(key)": [crop.key for crop in shown],
            "(crop)": [thumbnail(crop.image.to("bgr").pixels) for crop in shown],
        }
        for name in dict.fromkeys(name for crop in shown for name in crop.values):
            columns[name] = [crop.values.get(name, "") for crop in shown]
        return table_html(repr(self), columns, rows=len(self.crops))

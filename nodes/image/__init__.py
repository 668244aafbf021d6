"""Nodes that prepare the picture."""

from .colour import Colour
from .cover import Cover
from .cuts import Cuts
from .line_segments import LineSegments
from .reference import Reference
from .resize import Resize
from .snapshots import Snapshots
from .squares import Squares
from .tiles import Tiles
from .white_balance import WhiteBalance

__all__ = [
    "Colour",
    "Cover",
    "Cuts",
    "LineSegments",
    "Reference",
    "Resize",
    "Snapshots",
    "Squares",
    "Tiles",
    "WhiteBalance",
]

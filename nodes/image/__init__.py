"""Nodes that prepare the picture."""

from .blur import Blur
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
    "Blur",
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

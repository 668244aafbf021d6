"""Nodes that prepare the picture."""

from .colour import Colour
from .line_segments import LineSegments
from .reference import Reference
from .resize import Resize
from .white_balance import WhiteBalance
from .tiles import Tiles

__all__ = ["Colour", "LineSegments", "Reference", "Resize", "Tiles", "WhiteBalance"]

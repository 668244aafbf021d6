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
from .views import Crop, Rotate, Undistort, Warp
from .white_balance import WhiteBalance

__all__ = [
    "Blur",
    "Colour",
    "Cover",
    "Crop",
    "Cuts",
    "LineSegments",
    "Reference",
    "Resize",
    "Rotate",
    "Snapshots",
    "Squares",
    "Tiles",
    "Undistort",
    "Warp",
    "WhiteBalance",
]

"""What travels on the edges of a graph. Every message is read-only."""

from . import geometry
from .association import Costs, Matches
from .camera import CameraMotion
from .detections import Detections
from .frame import Frame
from .raster import Image, Mask
from .table import Table
from .tracks import Status, TrackNumbering, Tracks

__all__ = [
    "CameraMotion",
    "Costs",
    "Detections",
    "Frame",
    "Image",
    "Mask",
    "Matches",
    "Status",
    "Table",
    "TrackNumbering",
    "Tracks",
    "geometry",
]

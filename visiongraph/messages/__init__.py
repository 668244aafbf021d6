"""What travels on the edges of a graph. Every message is read-only."""

from . import geometry
from .association import Costs, Matches
from .camera import CameraMotion
from .detections import Detections
from .flow import Flow
from .frame import Frame
from .numbering import TrackNumbering
from .probability_map import ProbabilityMap
from .raster import Image, Mask, SoftMask
from .reasons import Reasons
from .table import Table
from .tracks import Status, Tracks
from .view import View

MESSAGES = (
    Image,
    Mask,
    SoftMask,
    ProbabilityMap,
    Detections,
    Tracks,
    Costs,
    Matches,
    CameraMotion,
    Flow,
)
"""The types that a graph can take in by name, and that a tap records exactly."""

__all__ = [
    "MESSAGES",
    "CameraMotion",
    "Costs",
    "Detections",
    "Flow",
    "Frame",
    "Image",
    "Mask",
    "Matches",
    "ProbabilityMap",
    "Reasons",
    "SoftMask",
    "Status",
    "Table",
    "TrackNumbering",
    "Tracks",
    "View",
    "geometry",
]

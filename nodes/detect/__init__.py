"""Nodes that find objects in one frame, or work on what was found."""

from .blobs import Blobs
from .cascade import Cascade
from .edgelets import Edgelets
from .fragments import DropFragments
from .histograms import Histograms
from .hub import Hub
from .part_colours import PartColours
from .yolo import Yolo
from .yunet import Yunet

__all__ = [
    "Blobs",
    "Cascade",
    "DropFragments",
    "Edgelets",
    "Histograms",
    "Hub",
    "PartColours",
    "Yolo",
    "Yunet",
]

"""Nodes that find objects in one frame, or work on what was found."""

from .blobs import Blobs
from .cascade import Cascade
from .edgelets import Edgelets
from .fragments import DropFragments
from .histograms import Histograms
from .hub import Hub
from .maxima import Maxima
from .merge import Merge
from .part_colours import PartColours
from .skin_regions import SkinRegions
from .untile import Untile
from .wavelets import Wavelets
from .yolo import Yolo
from .yunet import Yunet

__all__ = [
    "Blobs",
    "Cascade",
    "DropFragments",
    "Edgelets",
    "Histograms",
    "Hub",
    "Maxima",
    "Merge",
    "PartColours",
    "SkinRegions",
    "Untile",
    "Wavelets",
    "Yolo",
    "Yunet",
]

"""Nodes that find objects in one frame, or work on what was found."""

from .blobs import Blobs
from .cascade import Cascade
from .fragments import DropFragments
from .histograms import Histograms
from .hub import Hub
from .yolo import Yolo
from .yunet import Yunet

__all__ = ["Blobs", "Cascade", "DropFragments", "Histograms", "Hub", "Yolo", "Yunet"]

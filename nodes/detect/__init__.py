"""Nodes that find objects in one frame, or work on what was found."""

from .blobs import Blobs
from .fragments import DropFragments
from .histograms import Histograms
from .hub import Hub
from .yolo import Yolo
from .yunet import Yunet

__all__ = ["Blobs", "DropFragments", "Histograms", "Hub", "Yolo", "Yunet"]

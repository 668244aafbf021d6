"""Nodes that find objects in one frame."""

from .blobs import Blobs
from .fragments import DropFragments

__all__ = ["Blobs", "DropFragments"]

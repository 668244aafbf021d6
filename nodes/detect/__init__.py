"""Nodes that find objects in one frame."""

from .blobs import Blobs

__all__ = ["Blobs"]

"""Nodes that give birth to, confirm and end tracks."""

from .hits import Hits

__all__ = ["Hits"]

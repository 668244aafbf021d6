"""Nodes that give birth to, confirm and end tracks."""

from .evidence import Evidence
from .hits import Hits

__all__ = ["Evidence", "Hits"]

"""Nodes that give birth to, confirm and end tracks."""

from .confidence import Confidence
from .evidence import Evidence
from .hits import Hits

__all__ = ["Confidence", "Evidence", "Hits"]

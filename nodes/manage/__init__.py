"""Nodes that give birth to, confirm and end tracks."""

from .confidence import Confidence
from .evidence import Evidence
from .hits import Hits
from .probability import Probability

__all__ = ["Confidence", "Evidence", "Hits", "Probability"]

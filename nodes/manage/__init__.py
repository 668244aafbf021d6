"""Nodes that give birth to, confirm and end tracks."""

from .confidence import Confidence
from .evidence import Evidence
from .given import Given
from .hits import Hits
from .probability import Probability

__all__ = ["Confidence", "Evidence", "Given", "Hits", "Probability"]

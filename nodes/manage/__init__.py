"""Nodes that start, confirm and end tracks, and the base class for a manager of your own."""

from .confidence import Confidence
from .evidence import Evidence
from .given import Given
from .hits import Hits
from .manager import ENDED as ENDED
from .manager import Manager as Manager
from .manager import Step as Step
from .probability import Probability
from .rules import Rule as Rule

# Only these are node types.
__all__ = ["Confidence", "Evidence", "Given", "Hits", "Probability"]

"""Nodes that say when, and where, it is worth running others."""

from .closer_looks import CloserLooks
from .doubt import Doubt
from .every import Every

__all__ = [
    "CloserLooks",
    "Doubt",
    "Every",
]

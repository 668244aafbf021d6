"""Nodes that weigh detections against other evidence."""

from .coverage import Coverage
from .parts import Parts

__all__ = ["Coverage", "Parts"]

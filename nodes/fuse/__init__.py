"""Nodes that weigh detections against other evidence."""

from .box_map import BoxMap
from .coverage import Coverage
from .parts import Parts
from .evidence import Evidence

__all__ = ["BoxMap", "Coverage", "Evidence", "Parts"]

"""Nodes that weigh detections against other evidence."""

from .coverage import Coverage
from .parts import Parts
from .box_map import BoxMap

__all__ = ["BoxMap", "Coverage", "Parts"]

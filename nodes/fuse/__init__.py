"""Nodes that weigh detections against other evidence."""

from .box_map import BoxMap
from .coverage import Coverage
from .evidence import Evidence
from .parts.node import Parts

__all__ = ["BoxMap", "Coverage", "Evidence", "Parts"]

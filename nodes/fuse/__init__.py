"""Nodes that weigh detections against other evidence."""

from .box_map import BoxMap
from .coverage import Coverage
from .evidence import Evidence
from .near_people import NearPeople
from .parts.node import Parts

__all__ = ["BoxMap", "Coverage", "Evidence", "NearPeople", "Parts"]

"""Nodes that weigh detections against other evidence."""

from .box_map import BoxMap
from .faces_of_people import FacesOfPeople
from .heads import Heads
from .masks import Coverage, Evidence
from .near_people import NearPeople
from .parts.node import Parts
from .union import Union

__all__ = [
    "BoxMap",
    "Coverage",
    "Evidence",
    "FacesOfPeople",
    "Heads",
    "NearPeople",
    "Parts",
    "Union",
]

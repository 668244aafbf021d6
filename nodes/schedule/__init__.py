"""Nodes that decide on which frames, and in which regions, a detector runs."""

from .changed import Changed
from .closer_looks import CloserLooks
from .doubt import Doubt
from .every import Every
from .fast_motion import FastMotion
from .rest import Rest
from .where_to_look import WhereToLook

__all__ = ["Changed", "CloserLooks", "Doubt", "Every", "FastMotion", "Rest", "WhereToLook"]

"""Nodes that decide which detection belongs to which track."""

from .assign import Assign
from .overlap import Overlap

__all__ = ["Assign", "Overlap"]

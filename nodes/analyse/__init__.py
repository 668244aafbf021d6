"""Nodes that draw conclusions from tracks, most of which they write to the run's folder."""

from .person_size import PersonSize
from .summary import Summary

__all__ = ["PersonSize", "Summary"]

"""Graphs that are written in Python. Each becomes YAML text, which is then read like a file."""

from .builder import Graph, built
from .cells import Cell
from .files import build_dict, is_type

__all__ = ["Cell", "Graph", "build_dict", "built", "is_type"]

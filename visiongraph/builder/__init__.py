"""Graphs that are written in Python. Each becomes the text of a file, which is then read as any."""

from .builder import Graph, built
from .files import build_dict, is_type

__all__ = ["Graph", "build_dict", "built", "is_type"]

"""Graphs that are written in Python. Each becomes YAML text, which is then read like a file."""

from .builder import Graph, built
from .files import build_dict, is_type

__all__ = ["Graph", "build_dict", "built", "is_type"]

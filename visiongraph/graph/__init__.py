"""From a YAML file to a checked, flat graph; and its schema and diagram."""

from .loading import build_graph
from .model import Graph, Link

__all__ = ["Graph", "Link", "build_graph"]

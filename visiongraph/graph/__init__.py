"""From a YAML file to a checked, flat graph, and the file's schema."""

from .loading import build_graph
from .model import Graph, Link

__all__ = ["Graph", "Link", "build_graph"]

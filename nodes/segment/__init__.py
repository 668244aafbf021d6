"""Nodes that make and clean masks."""

from .background import Background
from .morphology import Morphology

__all__ = ["Background", "Morphology"]

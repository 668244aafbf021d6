"""Nodes that prepare the picture."""

from .colour import Colour
from .resize import Resize

__all__ = ["Colour", "Resize"]

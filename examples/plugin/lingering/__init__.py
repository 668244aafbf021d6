"""Nodes that find the people who stop for a while."""

from .keep_lingering import KeepLingering
from .stillness import Stillness

__all__ = ["KeepLingering", "Stillness"]

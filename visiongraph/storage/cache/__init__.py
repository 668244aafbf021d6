"""Keeps the outputs of costly nodes on disk."""

from .run import Caching
from .store import Store

__all__ = ["Caching", "Store"]

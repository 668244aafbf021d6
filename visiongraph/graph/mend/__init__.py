"""Finds the lines that mend a wrongly wired graph, and tries them before it proposes them."""

from .draft import Draft
from .search import find_mend

__all__ = ["Draft", "find_mend"]

"""Finds the lines that mend a wrongly wired graph, and tries them before it proposes them."""

from .search import find_mend

__all__ = ["find_mend"]

"""Scores tracks against truth."""

from .scoring import score

__all__ = ["score"]

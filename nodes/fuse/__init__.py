"""Nodes that weigh detections against other evidence."""

from .coverage import Coverage

__all__ = ["Coverage"]

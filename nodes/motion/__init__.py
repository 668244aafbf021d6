"""Nodes that measure motion between frames."""

from .camera import Camera

__all__ = ["Camera"]

"""Nodes that measure motion between frames."""

from .camera import Camera
from .face_speed import FaceSpeed

__all__ = ["Camera", "FaceSpeed"]

"""Nodes that measure motion between frames."""

from .camera import Camera
from .face_speed import FaceSpeed
from .flow import DisFlow, ElasticFlow

__all__ = ["Camera", "DisFlow", "ElasticFlow", "FaceSpeed"]

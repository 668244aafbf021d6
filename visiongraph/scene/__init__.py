"""Synthetic footage of walking people, with exact boxes and ids."""

from .scene import Scene, random_scene
from .walker import Walker

__all__ = ["Scene", "Walker", "random_scene"]

"""Nodes that make and clean masks."""

from .background import Background
from .change import Change
from .morphology import Morphology
from .skin_ellipse import SkinEllipse

__all__ = ["Background", "Change", "Morphology", "SkinEllipse"]

"""Tells from the messages of one frame what happened to each track, and why."""

from .explainer import Explainer
from .explanation import Explanation

__all__ = ["Explainer", "Explanation"]

"""Loops that numba compiles. Nothing here imports numba until a kernel is loaded."""

from .kernel import Kernel, before_compiling, helper, kernel, postponed
from .loading import load_all

__all__ = ["Kernel", "before_compiling", "helper", "kernel", "load_all", "postponed"]

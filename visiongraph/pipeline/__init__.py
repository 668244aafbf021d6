"""`load` and what it returns: a graph joined with the runtime and the inputs."""

from .loaded import Pipeline, load
from .pull import Run
from .push import Stream
from .result import Result

__all__ = ["Pipeline", "Result", "Run", "Stream", "load"]

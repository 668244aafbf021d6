"""A picture in the form in which its decoder left it."""

from abc import ABC, abstractmethod
from threading import Lock
from typing import Any

from .arrays import Array


class Stored(ABC):
    """What an `Image` makes its pixels of, when they are first asked for."""

    def __init__(self, size: tuple[int, int], nbytes: int) -> None:
        self.size, self.nbytes, self.lock = size, nbytes, Lock()

    @abstractmethod
    def bgr(self) -> Array:
        """The pixels."""

    @abstractmethod
    def half_grey(self) -> Array | None:
        """The picture in grey at half its size, rounded down, if that is to be had without BGR."""

    def __reduce__(self) -> tuple[Any, ...]:
        # An image is pickled with its pixels, and then needs this no more.
        return type(None), ()

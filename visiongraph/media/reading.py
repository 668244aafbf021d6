"""The user's options for reading an input, which add to or override what its file says."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from ..limits import check_frame_size

Size = tuple[int, int]
WIDEST_PIXEL = 10


@dataclass(frozen=True)
class Reading:
    size: Size | None = None
    """The size of the picture that a label file describes."""
    first_frame: int | None = None
    """The number that a label file gives to the first frame."""
    columns: Sequence[str] | None = None
    """The headings of a table of boxes, in place of those in the file."""
    stream: int | None = None
    """Which of a file's video streams to take, counted from 0."""
    pixel_aspect: float | None = None
    """The width of a video's pixels over their height."""
    photos: bool | None = None
    """True takes pictures for unrelated photos, although they look like the frames of a video."""

    def __post_init__(self) -> None:
        if self.size is not None:
            if len(self.size) != 2 or min(self.size) < 1:
                raise InputError(f"the size must be a width and a height, not {self.size}.")
            check_frame_size("the given size", self.size)
        for name, number in (("first frame", self.first_frame), ("stream", self.stream)):
            if number is not None and not 0 <= number < 2**53:
                raise InputError(f"the number of the {name} must be 0 or more, not {number}.")
        if isinstance(self.columns, str):
            object.__setattr__(self, "columns", self.columns.split(","))
        aspect = 1 if self.pixel_aspect is None else self.pixel_aspect
        if not (aspect > 0 and abs(math.log(aspect, WIDEST_PIXEL)) <= 1):
            raise InputError(f"the pixel aspect must lie from 0.1 to 10, and is {aspect:g}.")


AS_IT_IS = Reading()

"""The limit on the size of a frame. docs/reference/limits.md lists all limits on input."""

from .errors import InputError

MOST_PIXELS, LONGEST_SIDE = 2**26, 16_384
"""The largest frame allowed. 8K has half as many pixels."""
FRAME_LIMIT = f"{MOST_PIXELS:,} pixels and {LONGEST_SIDE:,} on a side"


def check_frame_size(name: str, size: tuple[int, int]) -> None:
    width, height = size
    if width * height > MOST_PIXELS or max(size) > LONGEST_SIDE:
        raise InputError(f"{name} is {width}x{height}, and a frame may have {FRAME_LIMIT}.")

"""The tag that all messages of one frame share."""

from dataclasses import dataclass

DEFAULT_FPS = 25.0


@dataclass(frozen=True, slots=True)
class Frame:
    """Which frame this is. A node gets it through an argument annotated `Frame`."""

    index: int
    """The position in the input, from 0. It skips where frames were dropped."""
    time: float
    """Seconds since the input's first frame."""
    dt: float
    """Seconds since the last frame that the graph saw; one frame period on the first."""
    size: tuple[int, int] | None = None
    """Width and height of the input in pixels, where they are known."""
    bars: tuple[int, int] = (0, 0)
    """The width of the black bar on each side, and the height of that above and below."""
    photo: str | None = None
    """The file's name, if this is a photo that has nothing to do with the frames around it."""
    pixel_aspect: float = 1.0
    """The width of an input pixel over its height. A box looks so many times as wide as it is."""
    photos: int = 0
    """How many such photos the input holds, if this is one."""

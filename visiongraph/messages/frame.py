"""The tag that all messages of one frame share."""

from dataclasses import dataclass, fields

from .display import table_html
from .view import View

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
    """The letterbox: the width of the left and right bars, and the height of the top and bottom."""
    photo: str | None = None
    """The file name, if the frame is a still photo unrelated to the frames around it."""
    pixel_aspect: float = 1.0
    """The pixel aspect ratio: the displayed width of an input pixel over its height."""
    photos: int = 0
    """The number of photos in the input, if this frame is one."""
    view: View | None = None
    """The crop, turn or warp that this node runs behind, whose `size` and `bars` these then are."""

    def _repr_html_(self) -> str:
        names = [field.name for field in fields(self)]
        return table_html("Frame", {"field": names, "value": [getattr(self, n) for n in names]})

"""How a result shows itself in a notebook."""

import builtins
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..draw.overlay import Overlay, backdrop
from ..graph import Graph, Link
from ..inputs.entry import as_message
from ..inputs.feed import Feed, first_port
from ..media.pictures import encoded, fitted
from ..media.source import Source
from ..messages import Frame, Image
from ..node.ports import Port

_LARGEST_SIDE, _GREY = 960, 48


def pictures_for(graph: Graph, feed: Feed | None) -> Link | Source | None:
    """Return where a result finds its picture: in the source, on a link, or nowhere.

    Results that held their frames would make a list of them as large as the decoded video. So the
    frame is read again, and where it cannot be, it is kept only under IPython.
    """
    main = first_port(graph.inputs)
    if main.kind is not Image:
        return None
    if feed and feed.main.repeatable:
        return feed.main
    return Link("", main.name) if hasattr(builtins, "__IPYTHON__") else None


def annotated(
    frame: Frame, picture: Image | Source | None, outputs: Mapping[str, Any]
) -> bytes | None:
    """Draw the outputs as a PNG, on grey if there is no picture. Return None without a size."""
    if isinstance(picture, Source):
        [sample] = picture.samples(range(frame.index, frame.index + 1))
        picture = as_message(sample.value, Port("image", Image))
    if not isinstance(picture, Image):
        if frame.size is None:
            return None
        picture = Image(np.full(frame.size[::-1], _GREY, np.uint8))
    shown = fitted(backdrop(picture, outputs), min(max(picture.size), _LARGEST_SIDE))
    return encoded(Overlay().draw(frame, shown, outputs), ".png")

"""Works out what kind of input a path or object is, and opens it."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import InputError, shown_address
from ..labels import Context
from ..media.footage import open_footage
from ..media.live.stream_in import is_address, is_pipe
from ..media.source import Source, Values
from ..messages import Detections, Image, Mask
from ..messages.raster import Raster
from ..node.ports import Port
from ..node.types import fits
from ..paths import expanded
from ..storage.recording import Recording, recording_at
from .detections_in import DetectionsFile


def open_source(
    given: Any, port: Port, threads: int, context: Context, *, to_edit: bool = False
) -> Source:
    """The source for one input of a graph. A file is tried now, so a bad one fails early.

    With `to_edit`, pictures need not be the frames of one video.
    """
    is_live = isinstance(given, str) and is_address(given)
    if is_live and not (port.kind is Detections and is_pipe(given)):
        raise InputError(
            f"input '{port.name}' cannot be {shown_address(given)}: a camera, a pipe or a "
            "stream can feed only the main input, which must take an Image."
        )
    if isinstance(given, str | os.PathLike):
        if recorded := recording_at(expanded(given)):
            return Recording(recorded)
        if port.kind is Detections:
            return DetectionsFile(expanded("/dev/stdin" if given == "-" else given), context)
        if not (fits(Image, port.type) or fits(Mask, port.type)):
            raise InputError(
                f"input '{port.name}' takes {port.declaration}, which is read only from a tap's "
                "recording (.vgr). Or feed it from Python."
            )
        return open_footage(str(given), threads, to_edit=to_edit, reading=context.reading)
    shape: tuple[int, ...] = given.shape if isinstance(given, np.ndarray) else ()
    one_picture = len(shape) == 2 or (len(shape) == 3 and shape[2] in (3, 4))
    if isinstance(given, Raster) or (one_picture and port.kind in (Image, Mask)):
        source = Values([given])
        source.still, source.unrelated = True, to_edit
        return source
    if not isinstance(given, Iterable):
        found = type(given).__name__
        raise InputError(f"input '{port.name}' needs a path or an iterable of frames, not {found}.")
    return Values(given)

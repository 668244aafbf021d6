"""The truth or the result as tracks by frame, with the frames that a run processed."""

import math
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from ..errors import InputError
from ..labels import Context, read_labels
from ..labels.folders import EVERY_FRAME, frames_of_run, tracks_file
from ..labels.rows import About, indices_of
from ..messages import Tracks
from ..paths import expanded

Labels = str | Path | Mapping[int, Tracks] | Iterable[Any]


@dataclass(frozen=True)
class Side:
    """One side of a comparison."""

    tracks: Mapping[int, Tracks]
    """The tracks by frame index."""
    covered: slice = field(default_factory=lambda: EVERY_FRAME)
    """The frames that were processed. Among these, a frame without tracks is an empty one."""
    about: About = field(default_factory=About)

    def labelled(self, sequence: range) -> Collection[int]:
        """The indices of the frames for which this side is ground truth."""
        if self.about.labelled is None:
            return sequence[self.covered]
        indices = indices_of(self.about.labelled)
        return indices if isinstance(indices, range) else {*indices}


def read_side(labels: Labels | Side, context: Context, *, with_names: bool = True) -> Side:
    """Read one side. In a run's folder, `with_names` prefers a file that has class names."""
    if isinstance(labels, Side):
        return labels
    if isinstance(labels, str | os.PathLike):
        path = expanded(labels)
        path = tracks_file(path, with_names=with_names) or path
        read = read_labels(path, context, as_tracks=True)
        return Side(cast(Mapping[int, Tracks], read.tables), frames_of_run(path), read.about)
    return Side(labels) if isinstance(labels, Mapping) else side_of_run(labels)


def side_of_run(items: Iterable[Any]) -> Side:
    """Collect a run, its results or its `Tracks`, each of which has an item for every frame."""
    by_frame: dict[int, Tracks] = {}
    empty_after = range(0)
    for index, item in enumerate(items):
        if isinstance(item, Tracks):
            by_frame[index] = item
        elif hasattr(item, "frame"):
            by_frame[item.frame.index] = item["tracks"]
            empty_after = getattr(item, "_empty_after", None) or empty_after
        else:
            raise InputError(
                f"only Tracks or a run's results can be scored, not {type(item).__name__}."
            )
    if not by_frame:
        return Side({})
    first, stop = min(by_frame), max(max(by_frame) + 1, empty_after.stop)
    step = math.gcd(*(index - first for index in [*by_frame, *empty_after[:1]]))
    return Side(by_frame, slice(first, stop, step or 1))

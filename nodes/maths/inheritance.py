"""What a track inherits from its detections: extra columns, and a class by majority vote."""

from collections.abc import Collection

import numpy as np

from visiongraph import Columns, Detections, Tracks
from visiongraph.toolkit import Array, kernel

from .attachments import moved_with_boxes

VOTE_COLUMNS = Columns("class_votes", internal=True)
_CANDIDATES = 4
# Every manager writes these itself.
_NEVER_INHERITED = frozenset([*Tracks.empty().columns, "unchecked"])


@kernel("int64[:, :, ::1]", "int64[::1]", "const int64[::1]", "const int64[::1]")
def vote(ballots: Array, classes: Array, taken: Array, found: Array) -> None:
    """Add a vote for the class of each track's detection. On a tie, a track keeps its class.

    A ballot holds a few classes and their counts. A further class replaces the rarest.
    """
    for n in range(len(classes)):
        if taken[n] < 0 or found[taken[n]] < 0:
            continue
        names, counts, cast = ballots[n, 0], ballots[n, 1], found[taken[n]]
        slot, held = counts.argmin(), 0
        for k in range(len(names)):
            slot = k if names[k] == cast else slot
            held = counts[k] if names[k] == classes[n] else held
        counts[slot] = counts[slot] + 1 if names[slot] == cast else 1
        names[slot] = cast
        if counts[slot] > held:
            classes[n] = cast


def inherited(
    tracks: Tracks, detections: Detections, taken: Array, protected: Collection[str]
) -> dict[str, Array]:
    """Return the columns that change when each track takes its detection in `taken` (-1: none).

    No detection overwrites a `protected` column.
    """
    classes = tracks.classes.copy()
    if "class_votes" in tracks:
        ballots = tracks["class_votes"].copy()
    else:
        ballots = np.full((len(tracks), 2, _CANDIDATES), -1)
    vote(ballots, classes, taken, detections.classes)
    changed = {"classes": classes, "class_votes": ballots}
    for name, values in detections.extras.items():
        if name in protected or name in _NEVER_INHERITED or name in changed or not len(values):
            continue
        rows = taken >= 0
        if name == "label":
            # A label names the class, so it follows the vote.
            rows &= detections.classes[taken] == classes
        column = tracks.column_like(name, values)
        changed[name] = column.astype(np.result_type(column, values))
        changed[name][rows] = values[taken[rows]]
    if any(name in tracks or name in changed for name in ("keypoints", "contour", "mask_place")):
        changed |= moved_with_boxes(tracks.with_unchecked(**changed), taken < 0)
    return changed

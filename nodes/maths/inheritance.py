"""What a track takes from its detections, under any manager: extra columns, and a class by vote."""

from collections.abc import Collection

import numpy as np

from visiongraph import Columns, Detections, Tracks
from visiongraph.toolkit import Array, kernel

from .riders import carried

VOTE_COLUMNS = Columns("class_votes", internal=True)
_CANDIDATES = 4
# Every manager writes these itself.
_NEVER_INHERITED = frozenset([*Tracks.empty().columns, "unchecked"])


@kernel("int64[:, :, ::1]", "int64[::1]", "const int64[::1]", "const int64[::1]")
def vote(ballots: Array, classes: Array, taken: Array, found: Array) -> None:
    """Count each taken detection's class. A ballot holds a few classes and their counts.

    A further class takes the place of the rarest. On a tie, a track keeps its class.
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
    tracks: Tracks, detections: Detections, taken: Array, own: Collection[str]
) -> dict[str, Array]:
    """The tracks' changed columns, where each took the detection in `taken`, or -1 for none.

    No detection overwrites one of the manager's `own` columns.
    """
    classes = tracks.classes.copy()
    if "class_votes" in tracks:
        ballots = tracks["class_votes"].copy()
    else:
        ballots = np.full((len(tracks), 2, _CANDIDATES), -1)
    vote(ballots, classes, taken, detections.classes)
    changed = {"classes": classes, "class_votes": ballots}
    for name, theirs in detections.extras.items():
        if name in own or name in _NEVER_INHERITED or name in changed or not len(theirs):
            continue
        rows = taken >= 0
        if name == "label":
            # A label names the class, so it follows the vote.
            rows &= detections.classes[taken] == classes
        ours = tracks.column_like(name, theirs)
        changed[name] = ours.astype(np.result_type(ours, theirs))
        changed[name][rows] = theirs[taken[rows]]
    if (
        "keypoints" in tracks
        or "mask_place" in tracks
        or {"keypoints", "mask_place"} & changed.keys()
    ):
        changed |= carried(tracks.with_unchecked(**changed), taken < 0)
    return changed

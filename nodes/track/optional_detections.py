"""The optional inputs `detections` and `matches`, which several trackers share."""

from typing import Annotated

from visiongraph import Detections, InputError, Matches, Tracks
from visiongraph.toolkit import Array

from ..declarations.qualities import NEEDS_DETECTIONS, NEEDS_MATCHES, NEEDS_UNSHARED

OptionalDetections = Annotated[Detections | None, NEEDS_DETECTIONS]
OptionalMatches = Annotated[Matches | None, NEEDS_MATCHES, NEEDS_UNSHARED]


def both_or_neither(
    detections: Detections | None, matches: Matches | None
) -> tuple[Detections, Matches]:
    if detections is None and matches is None:
        return Detections.empty(), Matches.empty()
    if detections is None or matches is None:
        raise InputError("wire both `detections` and `matches`, or neither.")
    return detections, matches


def taken_by(tracks: Tracks, detections: Detections, matches: Matches | None) -> Array:
    """Return the row of each track's detection, or -1. After the manager, the tracks hold it."""
    return tracks.detection if matches is None else matches.by_track(len(tracks), len(detections))

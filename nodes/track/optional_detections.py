"""What the trackers that can do without detections share."""

from visiongraph import Detections, InputError, Matches


def both_or_neither(
    detections: Detections | None, matches: Matches | None
) -> tuple[Detections, Matches]:
    if detections is None and matches is None:
        return Detections.empty(), Matches.empty()
    if detections is None or matches is None:
        raise InputError("wire both `detections` and `matches`, or neither.")
    return detections, matches

"""Keeps an object that stands still in its place while another occludes it."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Node, Param, Tracks
from visiongraph.toolkit import Array, kernel

from ..declarations.qualities import BETWEEN_STEPS
from ..maths.adaptive.bank import BANK
from ..maths.overlap import overlap_of

_REST = "rest"
# The columns of `rest`: the box at rest, and the seconds still, held, and held without an occluder.
_STILL, _HELD, _UNCOVERED, _WIDTH = 4, 5, 6, 7
_NO_REST = np.empty((0, _WIDTH))
_SAME_PLACE, _SAME_PLACE_IF_TOUCHED = 0.7, 0.3
_TOUCHED, _COVERED, _SAME_SIDE = 0.2, 0.5, 0.12
# An object needs a moment to be detected again once its occluder has moved on.
_GRACE_SECONDS = 1.0


@kernel(
    *["float64[:, ::1]"] * 2,
    "const int64[::1]",
    "const float64[:, ::1]",
    "boolean",
    *["float64"] * 3,
)
def _hold(
    rests: Array,
    boxes: Array,
    taken: Array,
    found: Array,
    looked: bool,
    waited: float,
    still_seconds: float,
    max_seconds: float,
) -> Array:
    """Update the rests, and put the held boxes there, in place. Return which are held."""
    held = np.zeros(len(boxes), np.bool_)
    for n in range(len(boxes)):
        rest, is_seen = rests[n], taken[n] >= 0
        if np.isnan(rest[0]):
            rest[:4], rest[4:] = boxes[n], 0
        if looked and (is_seen or rest[_STILL] >= still_seconds):
            covered = 0.0
            for m in range(len(found)):
                if m != taken[n] and found[m, 0] < rest[2] and found[m, 2] > rest[0]:
                    covered = max(covered, overlap_of(rest, found[m], 0.0)[1])
            if is_seen:
                # An occluder bends the box, and a second box on one object is never in the clear.
                is_clear = covered < _TOUCHED
                least = _SAME_PLACE if is_clear else _SAME_PLACE_IF_TOUCHED
                if overlap_of(rest, boxes[n], 0.0)[0] < least:
                    rest[:4], rest[_STILL] = boxes[n], 0
                shift = min(abs(boxes[n, 0] - rest[0]), abs(boxes[n, 2] - rest[2]))
                is_in_place = shift < _SAME_SIDE * (rest[2] - rest[0])
                if not is_clear and is_in_place and rest[_STILL] >= still_seconds:
                    boxes[n] = rest[:4]
                rest[_STILL] += is_clear * waited
                rest[_HELD:] = 0
            elif covered >= _COVERED or rest[_HELD]:
                rest[_HELD] += waited
                rest[_UNCOVERED] = (covered < _COVERED) * (rest[_UNCOVERED] + waited)
                if rest[_HELD] > max_seconds or rest[_UNCOVERED] > _GRACE_SECONDS:
                    rest[_STILL:] = 0
        if rest[_HELD]:
            held[n], boxes[n] = True, rest[:4]
    return held


class HoldStill(Node):
    """Hold the track of a stationary object in its place, for as long as a detection occludes it.

    Someone who waits behind another, or a parked car behind a passing one, then keeps one id and
    one stay in a zone. `manage.hits` and `refine.fill_gaps` go on reporting a track that is `held`.
    An object that slips away behind one that stays is reported there until `max_seconds` are up.
    Put this node after the motion model's correction.
    """

    still_seconds: float = Param(
        1.0, gt=0, doc="How long an object must have been in one place, with nothing in front."
    )
    max_seconds: float = Param(60.0, ge=0, doc="The longest occlusion that is waited out.")

    def start(self) -> None:
        _hold.load()
        self._waited = 0.0

    def process(
        self, tracks: Tracks, detections: Detections, frame: Frame
    ) -> Annotated[Tracks, Columns(_REST, "held", internal=True), BETWEEN_STEPS]:
        self._waited += frame.dt
        if not (len(tracks) or detections.looked) and _REST in tracks:
            return tracks
        rests, boxes = tracks.column_like(_REST, _NO_REST).copy(), tracks.boxes.copy()
        seconds = self._waited, self.still_seconds, self.max_seconds
        held = _hold(rests, boxes, tracks.detection, detections.boxes, detections.looked, *seconds)
        self._waited *= not detections.looked
        changed = {_REST: rests, "held": held, "boxes": boxes}
        if held.any():
            # The filters would drift off, so they start afresh from the box.
            for name in tracks.columns.keys() & {"kalman_mean", BANK}:
                changed[name] = tracks[name].copy()
                changed[name][held] = np.nan
            if "unseen_seconds" in tracks:
                unseen = tracks["unseen_seconds"]
                changed["unseen_seconds"] = np.where(held, unseen.clip(max=frame.dt), unseen)
        return tracks.with_unchecked(**changed)

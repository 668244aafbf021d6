"""The moments at which a face is most likely to have stayed uncovered."""

import math
from dataclasses import dataclass, field
from heapq import nlargest

import numpy as np

from visiongraph import Detections, Frame, Tracks, geometry
from visiongraph.toolkit import Array

from ...maths.overlap import picture_box

_MOST_MOMENTS = 40
_SURE = 0.6
# A shorter dropout of the detector is what the covers are made to bridge.
_LONG_SECONDS = 0.7
# Faint faces that are this near in time, and overlap, are one.
_FAINT_SECONDS = 0.5
# A face this near to the edge, in sizes of its box, may just have come in or gone out.
_NEAR_THE_EDGE = 0.25
_FAINT = "Something looks faintly like a face, and is not covered."


@dataclass(frozen=True)
class Moment:
    risk: float
    """The risk lies from 0 to 1, and only orders the moments."""
    frame: Frame
    box: Array | None
    id: int | None
    reason: str


@dataclass
class _Span:
    """Consecutive frames in which a cover exists, its face is undetected, or a face is faint."""

    first: Frame
    first_box: Array
    last: Frame
    box: Array
    score: float = 0.0
    frames: int = 1

    @property
    def seconds(self) -> float:
        return self.last.time - self.first.time + self.last.dt

    def extend(self, frame: Frame, box: Array, score: float) -> None:
        self.last, self.box, self.frames = frame, box, self.frames + 1
        self.score = max(self.score, score)


@dataclass
class Moments:
    """Collects the riskiest moments frame by frame, in bounded memory."""

    _found: list[Moment] = field(default_factory=list)
    _covers: dict[int, _Span] = field(default_factory=dict)
    _unseen: dict[int, _Span] = field(default_factory=dict)
    _kept: set[int] = field(default_factory=set)
    _faint: list[_Span] = field(default_factory=list)
    _before: Array | None = None
    """The boxes of the last frame, unless this is the first of a shot."""
    _new: set[int] = field(default_factory=set)
    """The ids of the covers that began away from the edge and from any other cover."""

    def see(self, tracks: Tracks, faint: Detections | None, frame: Frame, *, is_cut: bool) -> None:
        """Take in a frame's tracks, with public ids and a column `kept` for the user's choice."""
        self._kept |= set(tracks.ids[tracks["kept"]].tolist())
        if frame.photo:
            self._see_photo(tracks, faint, frame)
            return
        self._follow_covers(tracks, frame, is_cut)
        for id, span in _ended(self._unseen, tracks[~tracks.seen], frame):
            self._note_unseen(id, span)
        self._follow_faint(_uncovered(faint, tracks), frame)

    def riskiest(self) -> list[Moment]:
        """Return the riskiest moments. Call this once, when the input has ended."""
        for id, span in self._covers.items():
            self._note_start(id, span)
        for id, span in self._unseen.items():
            self._note_unseen(id, span)
        for span in self._faint:
            self._note_faint(span)
        return nlargest(_MOST_MOMENTS, self._found, key=lambda moment: moment.risk)

    def _note(
        self, risk: float, frame: Frame, box: Array | None, id: int | None, reason: str
    ) -> None:
        self._found.append(Moment(risk, frame, box, id, reason))
        if len(self._found) > 2 * _MOST_MOMENTS:
            self._found = nlargest(_MOST_MOMENTS, self._found, key=lambda moment: moment.risk)

    def _see_photo(self, tracks: Tracks, faint: Detections | None, frame: Frame) -> None:
        if not len(tracks):
            self._note(1, frame, None, None, "No face was found.")
        for head in tracks[~tracks.seen]:
            self._note(0.5, frame, head.boxes[0], int(head.ids[0]), "This head is only a guess.")
        for weak in _uncovered(faint, tracks):
            self._note(weak.scores[0], frame, weak.boxes[0], None, _FAINT)

    def _follow_covers(self, tracks: Tracks, frame: Frame, is_cut: bool) -> None:
        if self._before is not None and not is_cut:
            is_alone = _is_alone(tracks.boxes, self._before, frame)
            self._new |= set(tracks.ids[is_alone].tolist()) - self._covers.keys()
        for id, span in _ended(self._covers, tracks, frame):
            self._note_start(id, span)
            if (
                span.score >= _SURE
                and id not in self._kept
                and not is_cut
                and _is_alone(span.box[None], tracks.boxes, frame)[0]
            ):
                reason = "A cover ends away from the edge. Is the face still there?"
                self._note(_risk_of_an_end(span), frame, span.box, id, reason)
        self._before = tracks.boxes

    def _note_start(self, id: int, span: _Span) -> None:
        if id in self._new and id not in self._kept and span.score >= _SURE:
            reason = "A cover begins away from the edge. Was the face there before?"
            self._note(_risk_of_an_end(span), span.first, span.first_box, id, reason)
        self._new.discard(id)

    def _note_unseen(self, id: int, span: _Span) -> None:
        if span.seconds >= _LONG_SECONDS:
            reason = f"No face is seen for {span.seconds:.1f} s, so the cover's place is a guess."
            risk = min(0.3 + 0.1 * span.seconds, 0.6)
            self._note(risk, span.first, span.first_box, id, reason)

    def _follow_faint(self, faint: Detections, frame: Frame) -> None:
        for span in self._faint:
            if frame.time - span.last.time > _FAINT_SECONDS:
                self._note_faint(span)
        self._faint = [s for s in self._faint if frame.time - s.last.time <= _FAINT_SECONDS]
        for box, score in zip(faint.boxes, faint.scores.tolist(), strict=True):
            same = (s for s in self._faint if geometry.iou(s.box[None], box[None])[0, 0] > 0)
            if known := next(same, None):
                known.extend(frame, box, score)
            else:
                self._faint.append(_Span(frame, box, frame, box, score))

    def _note_faint(self, span: _Span) -> None:
        risk = span.score * min(0.5 + 0.25 * math.log2(span.frames), 1.8)
        self._note(risk, span.first, span.first_box, None, _FAINT)


def _ended(spans: dict[int, _Span], tracks: Tracks, frame: Frame) -> list[tuple[int, _Span]]:
    """Start or extend a span for each of these tracks. Remove and return all other spans."""
    ids, scores = tracks.ids.tolist(), (tracks.confidence * tracks.seen).tolist()
    for id, box, score in zip(ids, tracks.boxes, scores, strict=True):
        if id in spans:
            spans[id].extend(frame, box, score)
        else:
            spans[id] = _Span(frame, box, frame, box, score)
    return [(id, spans.pop(id)) for id in sorted(spans.keys() - {*ids})]


def _risk_of_an_end(span: _Span) -> float:
    """The longer a face was there, the less likely it is to have come from nowhere."""
    return min(0.4 + 0.1 * span.seconds, 0.85)


def _is_alone(boxes: Array, others: Array, frame: Frame) -> Array:
    """Tell which boxes are neither at the picture's edge nor half inside one of the others."""
    shared = geometry.intersections(boxes, others).max(axis=1, initial=0)
    room = (boxes - picture_box(frame)) * (1, 1, -1, -1) if frame.size else np.inf + boxes
    is_inside = (room > _NEAR_THE_EDGE * np.tile(geometry.sizes(boxes), 2)).all(axis=1)
    return np.asarray(is_inside & (shared < geometry.areas(boxes) / 2))


def _uncovered(faint: Detections | None, tracks: Tracks) -> Detections:
    if faint is None:
        return Detections.empty()
    shared = geometry.intersections(faint.boxes, tracks.boxes).max(axis=1, initial=0)
    bare: Detections = faint[shared < geometry.areas(faint.boxes) / 2]
    return bare

"""Ids that mean one face each, and the same face in every run."""

from collections.abc import Iterator
from itertools import count, starmap
from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Image, Node, Param, Tracks, geometry
from visiongraph.toolkit import LookAhead, hold_back_param

from ..maths.assignment import assign, load_assignment
from ..people.face_identity import MEMORY_SECONDS, Identity
from .window import delay

# These are not parameters, since the ids would change with them.
_START_SCORE, _CONTINUE_SCORE = 0.7, 0.6
# Lasting ids are 1 to 999, 2000 to 2999 and so on. The others fill the thousands in between.
_BLOCK = 1000
_MIN_IOU = 0.1

_Waiting = tuple[Tracks, dict[int, Identity]]
"""A frame's tracks, and the identity of each whose face is plainly seen, by the track's key."""
Identified = Annotated[Tracks, Columns("identified", "lasting_id", internal=True)]


class IdentifyFaces(Node):
    """Renumber tracks so that an id means one face, and the same face in every run on this input.

    A face keeps its id only while its detail is plainly the same from one sighting to the next, and
    `image.cover` leaves it clear only on those frames. These ids count from 1, and depend only on
    the detections that score 0.6 or more. All other tracks get ids from 1000, which do not last
    from run to run. So does a face that first shows after a frame of the input was skipped, and
    every face in a folder of several photos.
    """

    needs_whole_input = True

    seconds: float = Param(
        0.6,
        ge=0,
        le=600,
        doc="A track gets the id of a face that it shows within this time. It delays the results.",
    )
    look_ahead: float | None = Param(
        None, ge=0, doc="The most seconds by which it may delay the results. With null, `seconds`."
    )
    hold_back: int = hold_back_param(40)

    def start(self) -> None:
        load_assignment()
        self._waiting = LookAhead[_Waiting](self.hold_back)
        self._identities: list[Identity] = []
        self._ids: dict[int, int] = {}
        self._lasting = (n for n in count(1) if _lasts(n))
        self._passing = (n for n in count(1) if not _lasts(n))
        self._next_index, self._ids_last = 0, True

    def after_cut(self) -> None:
        self._identities = []

    def process(
        self,
        tracks: Tracks,
        faces: Detections,
        frame: Frame,
        image: Image | None = None,
        faint: Detections | None = None,
    ) -> Iterator[Identified]:
        # A photo that is added to a folder shifts the ids of all that follow it.
        self._ids_last &= frame.index == self._next_index and frame.photos <= 1
        self._next_index = frame.index + 1
        by_key = {}
        if image is not None:
            faces = Detections.concatenate([faces, faint] if faint else [faces])
            found, seen = self._identify(faces, image, frame), tracks[tracks.seen]
            boxes = image.to_input(np.reshape([identity.box for identity in found], (-1, 4)))
            pairs = assign(1 - geometry.iou(seen.boxes, boxes), 1 - _MIN_IOU)
            keys = seen.ids[pairs.tracks].tolist()
            by_key = {key: found[row] for key, row in zip(keys, pairs.detections, strict=True)}
        ahead = delay(frame, self.seconds, self.look_ahead)
        return starmap(self._renumbered, self._waiting.due(frame, (tracks, by_key), ahead))

    def flush(self) -> Iterator[Tracks]:
        return starmap(self._renumbered, self._waiting.rest())

    def _identify(self, faces: Detections, image: Image, frame: Frame) -> list[Identity]:
        """Return the identities that are seen in this frame. The oldest choose a face first."""
        faces = faces[(faces.scores >= _CONTINUE_SCORE) & (geometry.areas(faces.boxes) > 0)]
        faces = faces[np.argsort(-faces.scores, kind="stable")]
        boxes, free = image.from_input(faces.boxes), list(range(len(faces)))
        self._identities = [
            identity
            for identity in self._identities
            if frame.time - identity.time <= MEMORY_SECONDS and identity.dissolves_from == np.inf
        ]
        found = []
        for identity in self._identities:
            if free and (place := identity.find(boxes[free], image, frame.time)) is not None:
                found.append((identity, boxes[free.pop(place)]))
        # A photo has no second sighting to wait for.
        confirmed = len(found) if not frame.photo else None
        for row in free:
            if faces.scores[row] >= _START_SCORE:
                self._identities.append(Identity(frame.time, boxes[row]))
                found.append((self._identities[-1], boxes[row]))
        for identity, _ in found[:confirmed]:
            identity.id = identity.id or next(self._lasting if self._ids_last else self._passing)
        for identity, box in found:
            identity.see(box, image, frame.time)
        return [identity for identity, _ in found]

    def _renumbered(self, frame: Frame, waiting: _Waiting) -> Tracks:
        tracks, by_key = waiting
        keys = tracks.ids.tolist()
        ids = {key: identity.id for key, identity in by_key.items() if identity.id}
        identified = [key in ids and frame.time < by_key[key].dissolves_from for key in keys]
        for key in [key for key in keys if key not in ids]:
            coming = (later[key].id for _, (_, later) in self._waiting.held if key in later)
            wanted = self._ids.get(key) or next(filter(None, coming), None)
            ids[key] = wanted if wanted and wanted not in ids.values() else next(self._passing)
        self._ids = ids
        numbers = np.array([ids[key] for key in keys], np.int64)
        return tracks.with_columns(
            ids=numbers,
            public_ids=numbers,
            identified=np.array(identified, bool),
            lasting_id=np.array([_lasts(ids[key]) for key in keys], bool),
        )


def _lasts(id: int) -> bool:
    return id // _BLOCK % 2 == 0

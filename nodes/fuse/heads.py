"""Heads where no face was found."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array

from ..figure.heads import as_shown, face_costs, head_heights
from ..figure.qualities import NEEDS_PEOPLE, NEW_ROWS
from ..maths.assignment import assign, load_assignment
from ..maths.hulls import hull

# Of a guessed box, over its height.
_WIDTH = 1.0
_MEMORY_SECONDS = 0.7
_ON_THE_HEAD = 0.5


class Heads(Node):
    """Add a box on the head of each tracked person whose face is turned away, hidden or missed.

    If the person's face has been seen, the head is where the face then was in their box. Otherwise
    it is at the top of the box. The column `guessed` marks the added boxes.
    """

    min_score: float = Param(
        0.6,
        doc="No head is added for a person who has a face with at least this score. Raise it to "
        "add more heads.",
    )
    score: float = Param(0.5, doc="The score of an added head.")

    def start(self) -> None:
        load_assignment()
        self._faces: dict[int, Array] = {}
        """For each person, their recent face: its middle as a share of their width, its depth
        below their top and its height, and then the height that their box suggested for it."""

    def process(
        self, faces: Detections, frame: Frame, people: Annotated[Tracks | None, NEEDS_PEOPLE] = None
    ) -> Annotated[Detections, Columns("guessed", internal=True), NEW_ROWS]:
        faces = Detections(faces.boxes, faces.scores, guessed=False)
        if people is None:
            return faces
        present = set(people.ids.tolist())
        self._faces = {key: face for key, face in self._faces.items() if key in present}
        people = people[people.seen | (people.status == Status.CONFIRMED)]
        widen = as_shown(frame)
        bodies, seen = people.boxes * widen, faces.boxes * widen
        costs = face_costs(bodies, seen)
        costs[:, faces.scores < self.min_score] = np.inf
        taken = assign(costs, 2.0).by_track(len(people), len(faces))
        heads, left = [], np.ones(len(faces), bool)
        for row, (key, person) in enumerate(zip(people.ids.tolist(), bodies, strict=True)):
            if taken[row] >= 0:
                self._remember(key, person, seen[taken[row]], frame.dt)
                continue
            head = self._head(key, person)[None] / widen
            # A weak face there is part of this head, and needs no id of its own.
            shared = geometry.intersections(head, faces.boxes)[0]
            on_it = left & (faces.scores < self.min_score)
            on_it &= shared >= _ON_THE_HEAD * geometry.areas(faces.boxes)
            heads.append(hull(np.vstack([head, faces.boxes[on_it]])))
            left &= ~on_it
        return Detections.concatenate([faces[left], Detections(heads, self.score, guessed=True)])

    def _remember(self, key: int, person: Array, face: Array, dt: float) -> None:
        x, y, _, height = geometry.to_cxcywh(face[None])[0]
        across = (x - person[0]) / max(person[2] - person[0], 1e-9)
        now = np.array([across, y - person[1], height, max(head_heights(person[None])[0], 1e-9)])
        # The last view before a head turns away is a profile, off to one side.
        known = self._faces.get(key, now)
        self._faces[key] = known + min(dt / _MEMORY_SECONDS, 1) * (now - known)

    def _head(self, key: int, person: Array) -> Array:
        """A box as a detector would give it for the face there, but wider, since it is a guess."""
        left, top, right, _ = person
        usual = head_heights(person[None])[0]
        across, depth, height, then = self._faces.get(key, (0.5, 0.55 * usual, 0.85 * usual, usual))
        depth, height = np.multiply((depth, height), np.clip(usual / max(then, 1e-9), 0.7, 1.4))
        xs = left + np.array([across, 0.5]) * (right - left)
        half = min(_WIDTH * height, right - left) / 2
        return np.array(
            [xs.min() - half, top + depth - height / 2, xs.max() + half, top + depth + height / 2]
        )

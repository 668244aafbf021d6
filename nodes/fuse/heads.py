"""Estimates the head of a person whose face was not detected."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Frame, Node, Param, Status, Tracks, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import NEEDS_PEOPLE, NEW_ROWS
from ..maths.assignment import assign, load_assignment
from ..maths.hulls import hull
from ..maths.pictures.turning import Turn
from ..people.heads import face_costs, head_heights, square_pixel_factors

_MEMORY_SECONDS = 0.7
_ON_THE_HEAD = 0.5
# In heights of a face: its head reaches this far to each side of the face's middle.
_HEAD_REACH = 0.7
# Of two boxes on one person, the narrower follows the body's axis. The upright one is trusted up to
# the first ratio of their widths, and both are trusted up to the second.
_UPRIGHT_RATIO, _LEANING_RATIO = 1.15, 1.5
_SAME_BODY = 0.6


class Heads(Node):
    """Add a box on the head of each tracked person whose face is turned away, occluded or missed.

    If the person's face has been seen, the head is where the face then was in their box. Otherwise
    it is at the top of the box. A face counts as the person's only if it lies over the middle
    of their box, since a stranger's face can show beside their head. `leaning` comes from
    `detect.leaning_people`. With `turn`, it and `people` were found on the picture of
    `detect.upright`. The column `guessed` marks the added boxes.
    """

    min_score: float = Param(
        0.6, doc="A person whose face has at least this score gets no head. Raise it to add more."
    )
    score: float = Param(0.5, doc="The score of an added head.")

    def start(self) -> None:
        load_assignment()
        self._leaned: dict[int, float] = {}
        """For each person, when they were last seen to lean."""
        self._faces: dict[int, Array] = {}
        """For each person, a moving average of the face's centre as a share of their width, its
        depth below their top, its height, and the head height that their box suggested."""

    def process(
        self,
        faces: Detections,
        frame: Frame,
        people: Annotated[Tracks | None, NEEDS_PEOPLE] = None,
        leaning: Annotated[Detections | None, Columns("head", "width")] = None,
        turn: Turn | None = None,
    ) -> Annotated[Detections, Columns("guessed", internal=True), NEW_ROWS]:
        turn, widen = turn or Turn(), square_pixel_factors(frame)
        seen, is_weak = turn.to_upright(faces.boxes) * widen, faces.scores < self.min_score
        people = people or Tracks.empty()
        self._forget_all_but(people)
        people = people[people.seen | (people.status == Status.CONFIRMED)]
        leaning_heads = self._leaning_heads(leaning, people, frame) if leaning else []
        heads = self._upright_heads(people, seen[~is_weak], frame)
        for head in leaning_heads:
            known = np.vstack([seen[~is_weak], *heads])
            shared = geometry.intersections(head[None], geometry.scaled(known, 2 * _HEAD_REACH))
            if shared.max(initial=0) < _ON_THE_HEAD * geometry.areas(head[None])[0]:
                heads.append(head)
        remaining = np.ones(len(faces), bool)
        for row, head in enumerate(heads):
            # A weak face there is part of this head, and needs no id of its own.
            shared = geometry.intersections(head[None], seen)[0]
            on_it = remaining & is_weak & (shared >= _ON_THE_HEAD * geometry.areas(seen))
            heads[row] = hull(np.vstack([head, seen[on_it]]))
            remaining &= ~on_it
        guessed = turn.to_input(np.reshape(heads, (-1, 4)) / widen)
        kept = Detections(faces.boxes[remaining], faces.scores[remaining], guessed=False)
        return Detections.concatenate([kept, Detections(guessed, self.score, guessed=True)])

    def _forget_all_but(self, people: Tracks) -> None:
        present = set(people.ids.tolist())
        self._faces = {key: face for key, face in self._faces.items() if key in present}
        self._leaned = {key: time for key, time in self._leaned.items() if key in present}

    def _leaning_heads(self, leaning: Detections, people: Tracks, frame: Frame) -> list[Array]:
        """Return the heads of the people who really lean, and record which tracks they are."""
        widths, heights = geometry.sizes(people.boxes).T
        shared = geometry.intersections(leaning.boxes, people.boxes)
        is_same = shared >= _SAME_BODY * geometry.areas(people.boxes)
        is_same &= heights >= geometry.sizes(leaning.boxes)[:, 1:] / 2
        ratios = widths / leaning["width"][:, None]
        leans = ~(is_same & (ratios <= _UPRIGHT_RATIO)).any(axis=1)
        leaners = (is_same & (ratios >= _LEANING_RATIO))[leans].any(axis=0)
        self._leaned |= dict.fromkeys(people.ids[leaners].tolist(), frame.time)
        return list(leaning["head"][leans] * square_pixel_factors(frame))

    def _upright_heads(self, people: Tracks, faces: Array, frame: Frame) -> list[Array]:
        """Return a head for each upright person who is matched to none of these faces."""
        bodies = people.boxes * square_pixel_factors(frame)
        costs = face_costs(bodies, faces)
        aside = abs(geometry.centres(faces)[:, 0] - geometry.centres(bodies)[:, :1])
        costs[aside > _HEAD_REACH * geometry.sizes(faces)[:, 1]] = np.inf
        taken = assign(costs, 2.0).by_track(len(people), len(faces))
        heads = []
        for key, person, row in zip(people.ids.tolist(), bodies, taken, strict=True):
            if row >= 0:
                self._remember(key, person, faces[row], frame.dt)
            elif frame.time - self._leaned.get(key, -np.inf) > _MEMORY_SECONDS:
                heads.append(self._head(key, person))
        return heads

    def _remember(self, key: int, person: Array, face: Array, dt: float) -> None:
        x, y, _, height = geometry.to_cxcywh(face[None])[0]
        across = (x - person[0]) / max(person[2] - person[0], 1e-9)
        now = np.array([across, y - person[1], height, max(head_heights(person[None])[0], 1e-9)])
        # The last view before a head turns away is a profile, off to one side.
        known = self._faces.get(key, now)
        self._faces[key] = known + min(dt / _MEMORY_SECONDS, 1) * (now - known)

    def _head(self, key: int, person: Array) -> Array:
        """Estimate the person's face box, widened towards the body's axis since it is a guess."""
        left, top, right, _ = person
        usual = head_heights(person[None])[0]
        default = 0.5, 0.55 * usual, 0.85 * usual, usual
        across, depth, height, remembered = self._faces.get(key, default)
        growth = np.clip(usual / max(remembered, 1e-9), 0.7, 1.4)
        depth, height = depth * growth, height * growth
        xs = left + np.array([across, 0.5]) * (right - left)
        half, y = min(height, right - left) / 2, top + depth
        return np.array([xs.min() - half, y - height / 2, xs.max() + half, y + height / 2])

"""Associates each face with its person."""

from typing import Annotated, NamedTuple

import numpy as np

from visiongraph import Columns, Frame, Node, NumberedTracks, Param, Status, Tracks

from ..declarations.qualities import FACES, NEEDS_FACES, NEEDS_PEOPLE, PEOPLE
from ..maths.assignment import assign, load_assignment
from ..people.heads import face_costs, square_pixel_factors


class Tied(NamedTuple):
    out: Annotated[Tracks, Columns("face_box"), PEOPLE]
    faces: Annotated[Tracks, FACES]


class FacesOfPeople(Node):
    """Match tracked faces to tracked people by the Hungarian method, so that both carry one id.

    `out` is the people, each with a `face_box`, which is NaN where they have no face. `faces` is
    the faces under their people's ids; a face that belongs to nobody is left out of it.
    """

    loyalty: float = Param(
        0.3,
        ge=0,
        le=1,
        doc="The extra cost of a new pairing. Raise it for fewer ID switches where heads meet.",
    )

    def start(self) -> None:
        load_assignment()
        self._owners: dict[int, int] = {}
        """For each face's track id, the id of the person that it was last matched to."""
        self._faces = self._tied = 0

    def process(
        self,
        people: Annotated[NumberedTracks, NEEDS_PEOPLE],
        faces: Annotated[Tracks, NEEDS_FACES],
        frame: Frame,
    ) -> Tied:
        present = set(faces.ids.tolist())
        self._owners = {face: owner for face, owner in self._owners.items() if face in present}
        faces = faces[faces.status == Status.CONFIRMED]
        costs = face_costs(
            people.boxes * square_pixel_factors(frame), faces.boxes * square_pixel_factors(frame)
        )
        last_owners = [self._owners.get(face, np.nan) for face in faces.ids.tolist()]
        costs += self.loyalty * (people.ids[:, None] != np.array(last_owners))
        costs[people.status != Status.CONFIRMED] = np.inf
        pairs = assign(costs, 2.0)
        owners, tied = people[pairs.tracks], faces[pairs.detections]
        self._owners |= dict(zip(tied.ids.tolist(), owners.ids.tolist(), strict=True))
        self._faces, self._tied = self._faces + len(faces), self._tied + len(tied)
        boxes = np.full((len(people), 4), np.nan)
        boxes[pairs.tracks] = tied.boxes
        return Tied(
            people.with_columns(face_box=boxes),
            tied.with_columns(ids=owners.ids, public_ids=owners.public_ids),
        )

    def finish(self) -> None:
        if self._faces and not self._tied:
            self.warn("no face lay at the top of a person's box. Are `people` and `faces` swapped?")

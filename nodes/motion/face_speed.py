"""The face's velocity by block matching (Girondel et al. 2004, 3.1)."""

from typing import Annotated

import cv2
import numpy as np

from visiongraph import Columns, Frame, Image, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ..declarations.qualities import LastPicture
from ..maths.parabola import vertex
from ..people.pursuit_state import SPEED

_MIN_SIDE = 4


def matched_shift(before: Array, now: Array, block: Array, guess: Array, reach: int) -> Array:
    """Return the block's shift along x and y, and its difference from its best match.

    The difference is the mean squared error over the block's variance. All three are NaN if the
    search finds no minimum.
    """
    left, top, right, bottom = block
    area = block + np.tile(guess, 2) + reach * np.array([-1, -1, 1, 1])
    x1, y1, x2, y2 = geometry.clip(area, now.shape[1::-1])
    template, region = before[top:bottom, left:right], now[y1:y2, x1:x2]
    if min(template.shape) < _MIN_SIDE or np.less(region.shape, template.shape).any():
        return np.full(3, np.nan)
    errors = cv2.matchTemplate(region, template, cv2.TM_SQDIFF)
    x, y = cv2.minMaxLoc(errors)[2]
    if not (0 < x < errors.shape[1] - 1 and 0 < y < errors.shape[0] - 1):
        return np.full(3, np.nan)
    across, down = vertex(*errors[y, x - 1 : x + 2]), vertex(*errors[y - 1 : y + 2, x])
    difference = errors[y, x] / (template.size * max(template.var(), 1))
    return np.array([x1 + x + across - left, y1 + y + down - top, difference])


class FaceSpeed(Node):
    """Measure each face's velocity, in pixels a second, by block matching with the frame `before`.

    Put this node ahead of `track.face_and_hands`, while the tracks hold the last frame's faces.
    """

    stateless = True

    reach: float = Param(
        0.6, gt=0, le=10, doc="The search radius, in face sizes. Raise it to follow sudden moves."
    )
    max_difference: float = Param(
        0.7,
        gt=0,
        doc="The greatest mean squared error of a match, in variances of the face's pixels. Raise "
        "it to accept worse matches.",
    )

    def process(
        self, tracks: Tracks, image: Image, frame: Frame, before: LastPicture = None
    ) -> Annotated[Tracks, Columns("face_speed", internal=True)]:
        velocities = np.full((len(tracks), 2), np.nan)
        faces = tracks.column_like("face_patch", tracks.boxes)
        rows = np.flatnonzero(~np.isnan(faces[:, 0]))
        if before is not None and before.size == image.size and len(rows):
            pictures = before.to("grey").pixels, image.to("grey").pixels
            blocks = geometry.clip(np.rint(image.from_input(faces[rows])), image.size).astype(int)
            expected = tracks["pursuit_mean"][:, SPEED] if "pursuit_mean" in tracks else velocities
            guesses = np.rint(np.nan_to_num(expected[rows]) * frame.dt * image.scale).astype(int)
            for row, block, guess in zip(rows, blocks, guesses, strict=True):
                reach = 2 + int(self.reach * max(block[2:] - block[:2]))
                *shift, difference = matched_shift(*pictures, block, guess, reach)
                if difference <= self.max_difference:
                    velocities[row] = np.divide(shift, image.scale) / frame.dt
        return tracks.with_unchecked(face_speed=velocities)

"""Face localisation (Girondel et al. 2004, 2.3)."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Detections, Image, Mask, Matches, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ...declarations.qualities import NEEDS_COLOUR, NEEDS_SKIN
from ...maths.pictures.greyness import warn_if_grey
from ...people.pursuit_state import FACE
from ...people.skin_box import AdaptiveSkin, inside
from .skin_patches import patches, pick_face, pick_hands, usual_face_width

_PARTS = "face_box", "left_hand_box", "right_hand_box"
# In a group, a person is sought in their predicted box, enlarged by this factor.
_GROUP_REACH = 1.1


class FaceAndHands(AdaptiveSkin):
    """Find each person's face and hands by skin colour segmentation inside their box.

    Each person has an adaptive skin box: a range of the colour channels Cb and Cr. Only pixels in
    the `mask` count. Left and right are the picture's. In a group, only the face is sought, inside
    the track's box, and the skin box does not adapt. A person too small for a face of `min_face`
    gets neither face nor hands. A `skin` mask, such as that of `segment.skin_ellipse`, takes the
    place of the skin boxes and of `min_redness`.
    """

    stateless = True

    min_face: int = Param(
        6,
        ge=1,
        doc="The least side of a face, in the image's pixels. Raising it ignores distant people.",
    )
    min_redness: int = Param(
        12,
        ge=-255,
        le=255,
        doc="The least amount by which Cr must exceed Cb, since the first skin box reaches to "
        "grey. Raise it to keep more clothes out.",
    )
    learn_from_face: bool = Param(
        True,
        doc="With true, the skin box adapts to the face alone, and not to all that has the "
        "colour of skin, such as a shirt.",
    )

    def process(
        self,
        tracks: Tracks,
        detections: Detections,
        matches: Matches,
        image: Annotated[Image, NEEDS_COLOUR],
        mask: Mask | None = None,
        skin: Annotated[Mask | None, NEEDS_SKIN] = None,
    ) -> Annotated[Tracks, Columns(*_PARTS), Columns("face_patch", "skin_limits", internal=True)]:
        limits = tracks.column_like("skin_limits", np.empty((0, 4), int)).copy()
        limits[limits[:, 0] < 0] = self.first_limits()
        found = np.full((len(tracks), 3, 4), np.nan)
        if len(matches) and not warn_if_grey(self, image):
            last = np.stack([tracks.column_like(n, tracks.boxes) for n in _PARTS], 1)
            if "pursuit_mean" in tracks:
                known = ~np.isnan(last[:, 0, 0])
                last[known, 0] = tracks["pursuit_mean"][known, FACE]
            alone = np.bincount(matches.detections)[matches.detections] == 1
            boxes = np.where(
                alone[:, None],
                detections.boxes[matches.detections],
                geometry.scaled(tracks.boxes[matches.tracks], _GROUP_REACH),
            )
            pixels, allowed = image.to("ycrcb").pixels, None if mask is None else mask.like(image)
            given = None if skin is None else skin.like(image)
            windows = image.windows(boxes)
            for row, window, single in zip(matches.tracks, windows, alone, strict=True):
                corner = np.tile([window[1].start, window[0].start], 2)
                height, width = pixels[window].shape[:2]
                if min(width, height, usual_face_width(width, height)) < self.min_face:
                    continue
                marked = self._skin(pixels[window], limits[row]) if given is None else given[window]
                marked = marked & (True if allowed is None else allowed[window])
                parts, learned = self._parts(marked, image.from_input(last[row]) - corner, single)
                found[row] = image.to_input(parts + corner)
                if single and given is None:
                    limits[row] = self.adapted(limits[row], pixels[window][learned])
        columns = dict(zip(_PARTS, found.swapaxes(0, 1).copy(), strict=True))
        return tracks.with_unchecked(**columns, face_patch=columns["face_box"], skin_limits=limits)

    def _skin(self, ycrcb: Array, limits: Array) -> Array:
        _, red, blue = np.moveaxis(ycrcb.astype(np.int16), -1, 0)
        return np.asarray(inside(ycrcb, limits) & (red - blue >= self.min_redness))

    def _parts(self, skin: Array, last: Array, alone: bool) -> tuple[Array, Array]:
        """Return the boxes of the face and both hands, and the pixels to learn from."""
        labels, boxes, areas = patches(skin)
        person, parts = np.array([0, 0, *skin.shape[::-1]]), np.full((3, 4), np.nan)
        face, parts[0] = pick_face(boxes, areas, person, last[0], self.min_face)
        if alone and len(boxes):
            others = np.arange(len(boxes)) != face
            parts[1:] = pick_hands(boxes[others], areas[others], person, parts[0], last[1:])
        return parts, skin & (labels == face) & (face >= 0) if self.learn_from_face else skin

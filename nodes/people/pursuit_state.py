"""The ten-entry state of Girondel et al. 2004, section 3."""

from typing import Annotated

from visiongraph import Columns, Tracks

# Each box is x1, y1, x2, y2, and the velocity is in pixels a second.
PERSON, FACE, SPEED = slice(0, 4), slice(4, 8), slice(8, 10)
ENTRIES = 10

PursuedTracks = Annotated[Tracks, Columns("pursuit_mean", "pursuit_covariance", internal=True)]

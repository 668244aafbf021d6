"""A node with a compiled loop."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Image, Node, Param, Tracks, geometry
from visiongraph.toolkit import Array, kernel


# A message's arrays are read-only, which `const` allows for.
@kernel(
    "const uint8[:, ::1]", "const uint8[:, ::1]", "const int64[:, ::1]", "int64", "float64[::1]"
)
def share_unchanged(now: Array, before: Array, boxes: Array, most: int, shares: Array) -> None:
    for n in range(len(boxes)):
        unchanged = count = 0
        for y in range(boxes[n, 1], boxes[n, 3]):
            for x in range(boxes[n, 0], boxes[n, 2]):
                change = max(now[y, x], before[y, x]) - min(now[y, x], before[y, x])
                unchanged += change <= most
                count += 1
        shares[n] = unchanged / max(count, 1)


class Stillness(Node):
    """Give each track the share of its box that has not changed since the last frame."""

    stateless = True

    noise: int = Param(
        12, ge=0, le=255, doc="A pixel is still if it changes by no more grey levels than this."
    )

    def start(self) -> None:
        share_unchanged.load()

    def process(
        self, tracks: Tracks, image: Image, before: Image | None
    ) -> Annotated[Tracks, Columns("stillness")]:
        shares = np.zeros(len(tracks))
        if before is not None:
            # A kernel checks no index, so the boxes must lie inside the picture.
            boxes = geometry.clip(image.from_input(tracks.boxes), image.size).astype(np.int64)
            now, then = image.to("grey").pixels, before.to("grey").pixels
            share_unchanged(now, then, boxes, self.noise, shares)
        return tracks.with_columns(stillness=shares)

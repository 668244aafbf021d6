"""The rows of a label file, whatever its format, and the checks that all formats share."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError, log
from ...messages.arrays import Array

LAST_FRAME = 20_000_000
LARGEST_COORDINATE = 1e9


def refusal(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}:{line}: {cause}.")


@dataclass
class Rows:
    """Columns of equal length. Frames and pixels count from 1, as in MOTChallenge."""

    path: Path
    lines: Array
    frames: Array
    ids: Array
    xywh: Array
    scores: Array
    classes: Array
    extras: dict[str, Array]

    def refuse(self, wrong: Array, cause: str) -> None:
        """Raise for the first row that is marked."""
        if wrong.any():
            raise refusal(self.path, self.lines[wrong.argmax()], cause)

    def check(self) -> None:
        self.refuse(self.frames % 1 != 0, "the frame number is not a whole number")
        self.refuse(self.frames < 1, "frames count from 1. If yours count from 0, add 1 to each")
        self.refuse(self.frames > LAST_FRAME, f"the frame number is over the limit, {LAST_FRAME:,}")
        self.refuse(np.min(self.xywh[:, 2:], axis=1) < 0, "the width or height is negative")
        self.refuse(
            np.max(abs(self.xywh), axis=1) > LARGEST_COORDINATE, "the box is absurdly large"
        )

    def check_ids(self) -> None:
        order = np.lexsort((self.ids, self.frames))
        ids, frames, lines = self.ids[order], self.frames[order], self.lines[order]
        twice = np.flatnonzero((ids[1:] == ids[:-1]) & (frames[1:] == frames[:-1]))
        if len(twice):
            first = twice[lines[twice + 1].argmin()]
            where = f"frame {frames[first]:.0f} twice, also on line {lines[first]}"
            cause = f"id {ids[first]} is in {where}"
            hint = ". These look like detections, not tracks" * bool(ids[first] == -1)
            raise refusal(self.path, lines[first + 1], cause + hint)

    def by_frame(self) -> dict[int, Array]:
        """The rows of each frame index, in file order, without the boxes that have no area."""
        flat = np.min(self.xywh[:, 2:], axis=1) == 0
        if count := int(flat.sum()):
            boxes = "1 box" if count == 1 else f"{count} boxes"
            first = self.lines[flat.argmax()]
            log.warning(
                "%s: skipped %s without area, the first on line %d.", self.path, boxes, first
            )
        kept = np.flatnonzero(~flat)
        order = kept[np.argsort(self.frames[kept], kind="stable")]
        frames, starts = np.unique(self.frames[order], return_index=True)
        return dict(
            zip((frames.astype(int) - 1).tolist(), np.split(order, starts)[1:], strict=True)
        )

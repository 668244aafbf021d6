"""Markov relaxation (Girondel et al. 2004, 2.1), by Besag's iterated conditional modes."""

import numpy as np

from visiongraph import Mask, Node, Param, SoftMask
from visiongraph.toolkit import Array, kernel


@kernel("const float32[:, ::1]", "float64", "int64")
def relax(odds: Array, coupling: float, sweeps: int) -> Array:
    """Lower E = coupling x (neighbours that disagree) - (sum of the set pixels' log odds)."""
    height, width = odds.shape
    # Both have a border. A pixel's vote is 1 or -1, and the border abstains.
    votes = np.zeros((height + 2, width + 2), np.int8)
    due = np.zeros((height + 2, width + 2), np.bool_)
    for y in range(height):
        for x in range(width):
            votes[y + 1, x + 1] = 1 if odds[y, x] > 0 else -1
        for x in range(width):
            if odds[y, x] > 0:
                due[y : y + 3, x : x + 3] = True
    for _ in range(sweeps):
        changed = False
        for y in range(height):
            for x in range(width):
                if not due[y + 1, x + 1]:
                    continue
                vote, around = votes[y + 1, x + 1], 0
                for row in range(y, y + 3):
                    around += votes[row, x] + votes[row, x + 1] + votes[row, x + 2]
                if vote * (odds[y, x] + coupling * (around - vote)) < 0:
                    votes[y + 1, x + 1], changed = -vote, True
                    due[y : y + 3, x : x + 3] = True
                due[y + 1, x + 1] = False
        if not changed:
            break
    return np.asarray(votes[1:-1, 1:-1] > 0)


class Markov(Node):
    """Smooth a mask as a Markov random field (MRF), by iterated conditional modes (ICM).

    Each pixel is decided by its odds and its eight neighbours, until none changes. That removes
    specks and fills holes where the evidence is weak, and keeps outlines where it is strong.
    """

    stateless = True

    coupling: float = Param(
        1.5,
        ge=0,
        le=1000,
        doc="The weight of each neighbour's vote, in log odds. Raise it for smoother shapes.",
    )
    certainty: float = Param(
        3.0,
        gt=0,
        le=1000,
        doc="The log odds that a plain mask stands for. Raise it to change the mask less.",
    )
    sweeps: int = Param(
        5, ge=0, le=1000, doc="The greatest number of iterations. At 0, only a pixel's odds count."
    )

    def start(self) -> None:
        relax.load()

    def process(self, mask: SoftMask | Mask) -> Mask:
        odds = mask.pixels
        if isinstance(mask, Mask):
            odds = np.where(odds, np.float32(self.certainty), np.float32(-self.certainty))
        return Mask(relax(odds, self.coupling, self.sweeps), mask.scale)

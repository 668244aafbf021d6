"""Boolean operations on masks."""

from typing import Literal

import numpy as np

from visiongraph import Mask, Node, Param


class Logic(Node):
    """Combine a list of masks pixel by pixel, or invert one. The result is on the first's grid."""

    stateless = True

    operation: Literal["and", "or", "xor", "not", "subtract"] = Param(
        "and",
        doc="Marks what is in all masks, in any, in an odd number, in none, or only in the first.",
    )

    def process(self, *masks: Mask) -> Mask:
        first, stack = masks[0], np.array([mask.like(masks[0]) for mask in masks])
        if self.operation == "subtract":
            return first.with_pixels(first.pixels & ~stack[1:].any(axis=0))
        combine = {"and": np.logical_and, "xor": np.logical_xor}.get(self.operation, np.logical_or)
        return first.with_pixels(combine.reduce(stack) ^ (self.operation == "not"))

"""The regions that a user tells a node to ignore."""

from visiongraph import Frame, Node, Param
from visiongraph.toolkit import Array

from .places import Shape, area_fault, corners_of, how_to_place, in_pixels, mixes_units


class Ignoring(Node):
    """The base of the nodes that ignore regions."""

    stateless = True

    regions: dict[str, Shape] = Param(
        {},
        doc="The regions, each with a name and a box or a polygon, as in {sky: [0, 0, 1, 0.3]}. "
        "They are in the input's pixels, or in shares of it if all lie from 0 to 1.",
    )
    outside: bool = Param(False, doc="Ignore all that is outside the regions instead.")

    def check_params(self) -> None:
        if self.outside and not self.regions:
            raise ValueError("`outside` needs `regions`, or everything would be ignored")
        for name, region in self.regions.items():
            if fault := area_fault(corners_of(region)):
                raise ValueError(f"the region '{name}' {fault}")
            if mixes_units(corners_of(region)):
                raise ValueError(f"the region '{name}' mixes shares with pixels")

    def outlines(self, frame: Frame) -> list[Array]:
        """Return each region's corners in the input's pixels."""
        outlines = {n: in_pixels(n, corners_of(shape), frame) for n, shape in self.regions.items()}
        # A crop may well leave a region out.
        for name, corners in () if frame.view else outlines.items():
            if frame.size and ((corners >= frame.size).all(0) | (corners <= 0).all(0)).any():
                self.warn(f"the region '{name}' lies off the picture. {how_to_place(frame.size)}")
        return list(outlines.values())

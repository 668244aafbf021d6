"""The affinity of two sightings of a person, as a node."""

from visiongraph import Costs, Detections, Tracks

from ..figure.affinity import PartAffinity


class Affinity(PartAffinity):
    """Cost each pair at 1 less its likeness in position, size and colour, over its visible parts.

    Colour counts where tracks have been through `track.part_model`, and detections through
    `detect.part_colours`.
    """

    stateless = True

    def process(self, tracks: Tracks, detections: Detections) -> Costs:
        return self.costs(tracks, detections)

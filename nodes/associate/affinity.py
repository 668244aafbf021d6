"""The affinity of two sightings of a person, as a node."""

from visiongraph import Costs, Detections, Tracks

from ..people.affinity import PartAffinity


class Affinity(PartAffinity):
    """Build a cost matrix from the affinity of people in position, size and colour.

    The cost is 1 minus the affinity, which is taken over the visible parts of the body. Colour
    counts where tracks have been through `track.part_model`, and detections through
    `detect.part_colours`.
    """

    stateless = True

    def process(self, tracks: Tracks, detections: Detections) -> Costs:
        return self.costs(tracks, detections)

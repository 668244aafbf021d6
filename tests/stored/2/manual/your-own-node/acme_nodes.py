# acme_nodes.py
from visiongraph import Detections, Node, Param, geometry


class KeepUpright(Node):
    """Keep the detections that are shaped like someone standing."""

    max_ratio: float = Param(1.0, gt=0, doc="The greatest ratio of width to height.")

    def process(self, detections: Detections) -> Detections:
        width, height = geometry.sizes(detections.boxes).T
        return detections[width <= self.max_ratio * height]

from visiongraph import Detections, Node, Param


class Keep(Node):
    least: float = Param(0.5, ge=0, le=1, doc="Of the score.")

    def process(self, detections: Detections) -> Detections:
        return detections[detections.scores >= self.least]

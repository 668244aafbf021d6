"""When the tracks need the detector."""

import numpy as np

from visiongraph import Node, Param, Status, Tracks, geometry


class Doubt(Node):
    """Ask for an early look while a track is new, or so fast that the next look may miss it.

    It is meant for the `sooner` of `schedule.every`, and takes the manager's tracks of the frame
    before. It needs a Kalman filter to tell the speed.
    """

    stateless = True

    max_speed: float = Param(
        2.5,
        gt=0,
        doc="A track is in doubt if it moves faster than this, in its own widths and heights a "
        "second.",
    )

    def process(self, tracks: Tracks) -> bool:
        if Status.TENTATIVE in tracks.status.tolist():
            return True
        if "kalman_mean" not in tracks:
            return False
        fast = abs(tracks["kalman_mean"][:, 4:6]) > self.max_speed * geometry.sizes(tracks.boxes)
        return bool(np.any(fast[tracks.status == Status.CONFIRMED.value]))

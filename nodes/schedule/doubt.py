"""Early detector runs for tracks that need them."""

from visiongraph import Node, Param, Status, Tracks, geometry


class Doubt(Node):
    """Ask for an early detector run while a track is new, or so fast that it may be lost.

    It is meant for the `sooner` of `schedule.every`, and takes the manager's tracks of the frame
    before. It needs a Kalman filter for the velocity.
    """

    stateless = True

    max_speed: float = Param(
        2.5, gt=0, doc="The velocity that asks for a run, in box widths or heights a second."
    )

    def process(self, tracks: Tracks) -> bool:
        if Status.TENTATIVE.value in tracks.status.tolist():
            return True
        if not len(tracks) or "kalman_mean" not in tracks:
            return False
        fast = abs(tracks["kalman_mean"][:, 4:6]) > self.max_speed * geometry.sizes(tracks.boxes)
        return bool(fast[tracks.status == Status.CONFIRMED.value].any())

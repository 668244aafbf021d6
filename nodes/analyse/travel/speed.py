"""Places, speeds and distances on the ground."""

from typing import Annotated

import numpy as np

from visiongraph import Columns, Frame, Image, Node, Param, Status, Tracks, geometry

from ...declarations.places import how_to_place, in_pixels
from ..anchors import Anchor, anchor_param, anchors, are_cut_off
from .ground_plane import GroundPlane
from .odometer import Odometer
from .stillness import Stillness

_COLUMNS = Columns("x_m", "y_m", "speed_m_s", "distance_m", if_set="ground")
_MOST_POINTS = 16
# The box of something that is coming in ends a little short of the edge, and seems to stand still.
_NEAR_THE_EDGE = 0.02
# The speed is in metres a second, and the misfit a share of the ground that the points span.
_ABSURD_SPEED, _ABSURD_MISFIT = 100, 0.1


class Speed(Node):
    """Give each track its position on the ground plane, its speed and its distance travelled.

    It fits a homography to `ground`, so the ground must be flat and the camera fixed. The columns
    `x_m`, `y_m` and `distance_m` are in metres, and `speed_m_s` in metres a second. While the
    picture's edge cuts a box off, its position and speed are not known. Without `ground`, the
    tracks pass unchanged. With `image`, the node warns if the camera moves.
    """

    ground: list[tuple[float, float, float, float]] = Param(
        [],
        doc="Four or more calibration points [x, y, X, Y]. x and y are a place in the picture, in "
        "pixels or in shares. X and Y are the same place on the ground, in metres.",
    )
    anchor: Anchor = anchor_param()
    seconds: float = Param(
        1.0,
        gt=0,
        le=60,
        doc="The time over which a velocity is fitted. A longer time is steadier, and lags more.",
    )

    def check_params(self) -> None:
        points = np.array(self.ground)
        if not self.ground:
            return
        if not 4 <= len(points) <= _MOST_POINTS or not np.isfinite(points).all():
            raise ValueError(f"`ground` needs 4 to {_MOST_POINTS} points, each as [x, y, X, Y]")
        GroundPlane(points[:, :2], points[:, 2:])

    def start(self) -> None:
        self._plane: GroundPlane | None = None
        self._odometers: dict[int, Odometer] = {}
        self._shown = self._placed = self._far_off = 0
        self._stillness = Stillness()

    def process(
        self, tracks: Tracks, frame: Frame, image: Image | None = None
    ) -> Annotated[Tracks, _COLUMNS]:
        if not self.ground:
            return tracks
        if image is not None:
            self._stillness.see(image, frame.time)
        plane = self._plane = self._plane or self._plane_for(frame)
        pixels = anchors(tracks.boxes, self.anchor)
        places, shown = plane(pixels), tracks.status == Status.CONFIRMED
        places[are_cut_off(tracks.boxes, frame, self.anchor, _NEAR_THE_EDGE)] = np.nan
        known = shown & np.isfinite(places[:, 0])
        self._shown, self._placed = self._shown + shown.sum(), self._placed + known.sum()
        self._far_off += plane.are_far_off(places[known]).sum()
        keys, heights = tracks.ids.tolist(), geometry.sizes(tracks.boxes)[:, 1]
        self._odometers = {k: self._odometers.get(k) or Odometer(self.seconds) for k in keys}
        meters = list(self._odometers.values())
        for row in np.flatnonzero(known):
            meters[row].add(frame.time, places[row], pixels[row], heights[row])
        speeds = np.where(known, [meter.speed for meter in meters], np.nan)
        if (speeds > _ABSURD_SPEED).any():
            self.warn(
                f"a track moves at over {_ABSURD_SPEED} metres a second. Check that `ground` is in "
                "metres, and the frame rate. Near the horizon, speeds are of no use."
            )
        return tracks.with_columns(
            x_m=places[:, 0].round(3),
            y_m=places[:, 1].round(3),
            speed_m_s=speeds.round(3),
            distance_m=np.round([meter.distance for meter in meters], 3),
        )

    def finish(self) -> None:
        if self._stillness.camera_moves:
            self.warn(
                "the camera moves, so the speeds and distances are wrong. The points of `ground` "
                "hold only for a fixed camera."
            )
        if self._far_off > self._placed / 2:
            self.warn(
                "most tracks are far outside the points of `ground`, where a small error in a "
                "point changes the speeds a lot. Choose points around the place where things move."
            )
        if self._placed < self._shown / 2:
            self.warn(
                f"only {self._placed / self._shown:.0%} of boxes have a place on the ground. The "
                "others are cut off by the picture's edge, or lie above the horizon of `ground`."
            )

    def _plane_for(self, frame: Frame) -> GroundPlane:
        points = np.array(self.ground)
        pixels = in_pixels("ground", points[:, :2], frame)
        if frame.size and not ((pixels >= 0) & (pixels <= frame.size)).all():
            self.warn(f"a point of `ground` lies off the picture. {how_to_place(frame.size)}")
        plane = GroundPlane(pixels, points[:, 2:])
        if plane.misfit > _ABSURD_MISFIT * np.ptp(points[:, 2:], axis=0).max():
            self.warn(f"the points of `ground` disagree by up to {plane.misfit:.1f} m. Check each.")
        return plane

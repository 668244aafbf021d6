"""Smoothing of boxes over time."""

import numpy as np

from visiongraph import Frame, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ..maths.riders import from_shares, has_poses
from .window import Refiner, Sightings, fit_lines


class Smooth(Refiner):
    """Put each seen box on a straight line fitted to its track's sightings around that time.

    Steady motion passes unchanged, so there is no lag, not even at a track's ends. Keypoints are
    smoothed likewise.
    """

    position_seconds: float = Param(
        0.2,
        gt=0,
        le=60,
        doc="The time over which the centre is smoothed, as the standard deviation of the weights.",
    )
    size_seconds: float = Param(
        0.6,
        gt=0,
        le=60,
        doc="The time over which the size is smoothed, as the standard deviation of the weights.",
    )
    keypoint_seconds: float = Param(
        0.06,
        gt=0,
        le=60,
        doc="The time over which keypoints are smoothed. It is short, because they move faster "
        "than the box.",
    )

    def span(self, frame: Frame) -> float:
        seconds = max(self.position_seconds, self.size_seconds)
        return 2.5 * (seconds if self._poses is None else max(seconds, self.keypoint_seconds))

    def refine(self, frame: Frame, tracks: Tracks, around: Sightings) -> Tracks:
        if not tracks.seen.any():
            return tracks
        mine, rows = around.rows_in(tracks.ids)
        times, boxes = around.times[mine] - frame.time, around.boxes[mine]
        trust = np.maximum(around.confidence[mine], 0.05)
        fitted = [
            fit_lines(
                rows, len(tracks), times, values, trust * np.exp(-0.5 * (times / deviation) ** 2)
            )[0]
            for values, deviation in (
                (geometry.centres(boxes), self.position_seconds),
                (geometry.sizes(boxes), self.size_seconds),
            )
        ]
        fitted[1] = np.maximum(fitted[1], geometry.sizes(tracks.boxes) / 2)
        smooth = geometry.from_cxcywh(np.hstack(fitted))
        tracks = tracks.with_columns(boxes=np.where(tracks.seen[:, None], smooth, tracks.boxes))
        if around.poses is None or not has_poses(tracks):
            return tracks
        poses = np.nan_to_num(from_shares(around.poses[mine], boxes))
        return tracks.with_columns(keypoints=self._fitted(tracks, poses, rows, times))

    def _fitted(self, tracks: Tracks, poses: Array, rows: Array, times: Array) -> Array:
        """Each point has its own line, on which a sighting counts by that point's score."""
        own, count = tracks["keypoints"].astype(float), poses.shape[1]
        weights = (
            poses[..., 2].clip(0) * np.exp(-0.5 * (times / self.keypoint_seconds) ** 2)[:, None]
        )
        owners = (count * rows[:, None] + np.arange(count)).ravel()
        points = poses[..., :2].reshape(-1, 2)
        fitted, _ = fit_lines(
            owners, count * len(tracks), times.repeat(count), points, weights.ravel()
        )
        is_known = tracks.seen[:, None] & (own[..., 2] > 0)
        own[is_known, :2] = fitted.reshape(-1, count, 2)[is_known]
        return own

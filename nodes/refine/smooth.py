"""Smoothing of boxes over time."""

import numpy as np

from visiongraph import Frame, Param, Tracks, geometry
from visiongraph.toolkit import Array

from ..maths.attachments import from_relative, has_poses
from .window import Refiner, Sightings, fit_lines, gaussian


class Smooth(Refiner):
    """Smooth the jitter out of boxes, by local linear regression with Gaussian weights.

    Each seen box is put on a straight line fitted to the sightings around it. Constant velocity
    passes unchanged, so there is no lag, not even at a track's ends. Keypoints are smoothed too.
    Boxes stay as they are where `track.adaptive_predict` finds that things move abruptly.
    """

    position_seconds: float = Param(
        0.2, gt=0, le=60, doc="The standard deviation in time of the weights for the centre."
    )
    size_seconds: float = Param(
        0.6, gt=0, le=60, doc="The standard deviation in time of the weights for the size."
    )
    keypoint_seconds: float = Param(
        0.06,
        gt=0,
        le=60,
        doc="The time over which keypoints are smoothed. It is short, because they move fast.",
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

        def fitted(values: Array, deviation: float) -> Array:
            weights = trust * gaussian(times, deviation)
            return fit_lines(rows, len(tracks), times, values, weights)[0]

        centres = fitted(geometry.centres(boxes), self.position_seconds)
        sizes = fitted(geometry.sizes(boxes), self.size_seconds)
        sizes = np.maximum(sizes, geometry.sizes(tracks.boxes) / 2)
        smooth = geometry.from_cxcywh(np.hstack([centres, sizes]))
        # Where things move abruptly, a straight line would cut their corners.
        smooth += min(2 * self.scene_motion(tracks).agility, 1) * (tracks.boxes - smooth)
        tracks = tracks.with_columns(boxes=np.where(tracks.seen[:, None], smooth, tracks.boxes))
        if around.poses is None or not has_poses(tracks):
            return tracks
        poses = np.nan_to_num(from_relative(around.poses[mine], boxes))
        return tracks.with_columns(keypoints=self._fitted(tracks, poses, rows, times))

    def _fitted(self, tracks: Tracks, poses: Array, rows: Array, times: Array) -> Array:
        """Fit a line to each keypoint, weighting each sighting by that keypoint's score."""
        keypoints, count = tracks["keypoints"].astype(float), poses.shape[1]
        weights = (poses[..., 2].clip(0) * gaussian(times, self.keypoint_seconds)[:, None]).ravel()
        owners = (count * rows[:, None] + np.arange(count)).ravel()
        points = poses[..., :2].reshape(-1, 2)
        fitted, _ = fit_lines(owners, count * len(tracks), times.repeat(count), points, weights)
        is_known = tracks.seen[:, None] & (keypoints[..., 2] > 0)
        keypoints[is_known, :2] = fitted.reshape(-1, count, 2)[is_known]
        return keypoints

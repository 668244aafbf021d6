"""The trajectory of each track, thinned as it grows, and a plot of them all."""

import math

import numpy as np

from visiongraph import Frame, Tracks, geometry
from visiongraph.toolkit import line_charts

MOST_POINTS = 20_000
"""Past this count, every other point is dropped, apart from the two ends of each stretch."""
MOST_TRACKS = 4000
"""Past this count, the half of the tracks that were shown longest ago are dropped."""

_Stretch = list[tuple[float, float, float]]
"""The time and the centre of a track, in consecutive frames."""


class Trajectories:
    def __init__(self) -> None:
        self.stretches: dict[int, list[_Stretch]] = {}
        self._last_frames: dict[int, int] = {}
        self._frames = self._inner_points = 0
        self._stride = 1
        self._start = self._end = 0.0
        self._size = np.ones(2)

    def add(self, frame: Frame, tracks: Tracks, size: tuple[float, float]) -> None:
        if not self._frames:
            self._start = frame.time
        self._end, self._size = frame.time, np.maximum(self._size, size)
        keys, keeps_last = tracks.ids.tolist(), self._frames % self._stride == 0
        for key, (x, y) in zip(keys, geometry.centres(tracks.boxes).tolist(), strict=True):
            # A gap that is shorter than the points are apart would not show.
            if self._frames - self._last_frames.get(key, -math.inf) > self._stride:
                self.stretches.setdefault(key, []).append([])
            stretch = self.stretches[key][-1]
            if len(stretch) > 1:
                self._inner_points += keeps_last
                if not keeps_last:
                    stretch.pop()
            stretch.append((frame.time, x, y))
            self._last_frames[key] = self._frames
        self._frames += 1
        if self._inner_points > MOST_POINTS:
            self._thin()
        if len(self.stretches) > MOST_TRACKS + len(keys):
            oldest_first = sorted(self.stretches, key=self._last_frames.__getitem__)
            for key in oldest_first[: MOST_TRACKS // 2]:
                del self.stretches[key], self._last_frames[key]

    def _thin(self) -> None:
        self._stride, self._inner_points = 2 * self._stride, 0
        for stretches in self.stretches.values():
            for stretch in stretches:
                del stretch[1:-1:2]
                self._inner_points += max(len(stretch) - 2, 0)

    def plot(self) -> str:
        """Return an SVG of the paths in the picture, and of x and y over time."""
        paths = {
            key: np.array([point for part in parts for point in (*part, (np.nan,) * 3)])
            for key, parts in self.stretches.items()
        }
        axes = (
            ("seconds", self._start, self._end),
            ("x, in pixels", 0, self._size[0]),
            ("y, in pixels", self._size[1], 0),
        )
        views = {"Paths": (1, 2), "Across, over time": (0, 1), "Down, over time": (0, 2)}
        return line_charts(paths, axes, views)

"""People who walk at known speeds on flat ground, before a camera that looks down at them."""

import numpy as np

from visiongraph.scene import Scene, Walker

_SIZE, _FPS = (640, 360), 15
# The camera's focal length in pixels, its height in metres, and the row of its horizon.
_FOCAL, _HEIGHT, _HORIZON = 700, 6.0, -60
_STATURE, _EMPTY_SECONDS = 1.75, 1.0
SPEEDS = [1.4, 0.9, 2.5, 1.2]
# From where to where each walks, in metres to the right of the camera and away from it.
_WAYS = [((-6, 11), (6, 11)), ((7, 14), (-1, 12)), ((-9, 18), (9, 17)), ((-3, 12), (1, 17))]


def pixel_of(right: float, away: float) -> tuple[float, float]:
    return _SIZE[0] / 2 + _FOCAL * right / away, _HORIZON + _FOCAL * _HEIGHT / away


GROUND = [[*pixel_of(*point), *point] for point in ((-4, 11), (4, 11), (4, 20), (-4, 20))]


def walkers_on_the_ground() -> Scene:
    """One after another, so that each is one track."""
    walkers, start = [], _EMPTY_SECONDS
    for speed, (first, last) in zip(SPEEDS, _WAYS, strict=True):
        seconds = float(np.linalg.norm(np.subtract(last, first))) / speed
        places, times = np.linspace(first, last, 30), np.linspace(start, start + seconds, 30)
        path = [(time, *pixel_of(*place)) for time, place in zip(times, places, strict=True)]
        walkers.append(Walker(path, _FOCAL * _STATURE / places[:, 1].mean()))
        start += seconds + _EMPTY_SECONDS
    return Scene(walkers, frames=round(start * _FPS), size=_SIZE, fps=_FPS)

"""A fixed camera's view of a room in which nothing happens, made by code."""

from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from visiongraph.media.video_out import VideoWriter
from visiongraph.messages.arrays import Array

from .common import ROOT

FPS = 25
# Standard deviations in grey levels.
_NOISE, _GRAIN = 3, 6


def room(size: tuple[int, int]) -> Array:
    """A wall, a floor and furniture, all with some texture."""
    (width, height), random = size, np.random.default_rng(0)
    picture = np.full((height, width, 3), (170, 180, 185), np.float32)
    picture[height * 3 // 5 :] = 80, 100, 120
    for _ in range(25):
        corner = random.uniform(0, 0.9, 2) * size
        x, y, right, bottom = np.r_[corner, corner + random.uniform(0.03, 0.2, 2) * size].astype(
            int
        )
        picture[y:bottom, x:right] = random.uniform(40, 200) + random.uniform(-20, 20, 3)
    grain = random.normal(0, _GRAIN, (height // 4, width // 4)).astype(np.float32)
    return np.asarray(cv2.GaussianBlur(picture, (3, 3), 0) + cv2.resize(grain, size)[..., None])


def frames(size: tuple[int, int], count: int) -> Iterator[Array]:
    """The room with sensor noise, in light that changes slowly by a tenth."""
    picture, random = room(size), np.random.default_rng(1)
    noise = random.normal(0, _NOISE, (2 * size[1], 2 * size[0], 3)).astype(np.float32)
    for index in range(count):
        x, y = random.integers(size)
        light = 1 + 0.1 * np.sin(index / FPS / 10)
        own = noise[y : y + size[1], x : x + size[0]]
        yield cv2.addWeighted(picture, light, own, 1, 0, dtype=cv2.CV_8U)


def video() -> Path:
    """Half a minute at 720p. It is encoded once, and kept."""
    path = ROOT / "build/empty-room.mp4"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        writer = VideoWriter(draft := path.with_stem("unfinished"), FPS)
        for index, pixels in enumerate(frames((1280, 720), 30 * FPS)):
            writer.write(pixels, index / FPS)
        writer.close()
        draft.rename(path)
    return path

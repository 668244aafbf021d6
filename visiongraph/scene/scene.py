"""Puts walkers before a backdrop, under changing light and noise."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np

from ..media.sequence import write_info
from ..media.video_out import VideoWriter
from ..messages import Mask, Tracks, geometry
from ..messages.arrays import Array
from .walker import FACE, Appearance, Walker

_HORIZON = 0.3
_LIGHT_PERIOD_SECONDS = 14.0


class Scene:
    """A sequence of BGR frames that a graph can run on, with random access.

    `noise` is the standard deviation of the pixel noise, in grey levels. `light` is the fraction by
    which the brightness slowly swings. A walker's id is their place in `walkers`, from 1.
    """

    walkers: tuple[Walker, ...]
    size: tuple[int, int]
    fps: float

    def __init__(
        self,
        walkers: Sequence[Walker],
        *,
        frames: int = 250,
        size: tuple[int, int] = (640, 360),
        fps: float = 25.0,
        noise: float = 3.0,
        light: float = 0.1,
        seed: int = 0,
    ) -> None:
        self.walkers, self.size, self.fps = tuple(walkers), size, fps
        self._frames, self._light, self._seed = frames, light, seed
        rng = np.random.default_rng(seed)
        self._backdrop = _backdrop(size, rng)
        # Each frame takes another window of this, which is much quicker than fresh noise.
        self._grain = noise * rng.standard_normal((2 * size[1], 2 * size[0], 3), np.float32)
        self._appearances = [Appearance(rng) for _ in self.walkers]

    def __len__(self) -> int:
        return self._frames

    def __iter__(self) -> Iterator[Array]:
        return map(self.image, range(len(self)))

    def image(self, index: int) -> Array:
        """The frame as a BGR array."""
        canvas, _, _ = self._paint(index)
        width, height = self.size
        x, y = np.random.default_rng([self._seed, index]).integers(self.size)
        gain = 1 + self._light * math.sin(2 * math.pi * index / self.fps / _LIGHT_PERIOD_SECONDS)
        lit = canvas * gain + self._grain[y : y + height, x : x + width]
        return np.asarray(np.rint(lit).clip(0, 255), np.uint8)

    def mask(self, index: int) -> Mask:
        """The pixels that show a person."""
        return Mask(self._paint(index)[1] > 0)

    def truth(self, index: int) -> Tracks:
        """Everyone in the frame, hidden or not, with boxes cut to the frame.

        The column `visible` is the unoccluded fraction of a person, and `face_box` their face.
        """
        _, id_map, people = self._paint(index)
        ids = sorted(people)
        boxes = np.array([people[id][0] for id in ids], float).reshape(-1, 4)
        return Tracks(
            geometry.clip(boxes, self.size),
            ids,
            visible=[np.count_nonzero(id_map == id) / people[id][1] for id in ids],
            face_box=np.tile(boxes[:, :2], 2) + np.tile(geometry.sizes(boxes), 2) * FACE,
        )

    def save(self, folder: str | Path) -> None:
        """Write a MOTChallenge sequence folder: `video.mp4`, `seqinfo.ini` and `gt/gt.txt`."""
        folder = Path(folder)
        (folder / "gt").mkdir(parents=True)
        write_info(folder, self.fps, len(self), self.size)
        rows = []
        with closing(VideoWriter(folder / "video.mp4", self.fps, quality=18)) as video:
            for index, image in enumerate(self):
                video.write(image, index / self.fps)
                truth = self.truth(index)
                boxes, shown = geometry.to_xywh(truth.boxes), truth["visible"]
                for id, (x, y, width, height), visible in zip(truth.ids, boxes, shown, strict=True):
                    box = f"{x + 1:g},{y + 1:g},{width:g},{height:g}"
                    rows.append(f"{index + 1},{id},{box},1,1,{visible:.3f}\n")
        (folder / "gt" / "gt.txt").write_text("".join(rows), encoding="utf-8", newline="\n")

    def _paint(self, index: int) -> tuple[Array, Array, dict[int, tuple[Array, int]]]:
        """The clean picture, the id at each pixel, and each person's box and number of pixels."""
        time = index / self.fps
        canvas = self._backdrop.copy()
        id_map = np.zeros(canvas.shape[:2], np.int32)
        boxes = {id: walker.box(time) for id, walker in enumerate(self.walkers, 1)}
        present = {id: box for id, box in boxes.items() if box is not None}
        people = {}
        # Whoever stands lower in the frame is nearer, and is painted later.
        for id, box in sorted(present.items(), key=lambda item: item[1][3]):
            left, top, right, bottom = box.tolist()
            x1, y1, x2, y2 = geometry.clip(box[None], self.size)[0].tolist()
            if x1 == x2 or y1 == y2:
                continue
            swing = self.walkers[id - 1]._swing(time)
            pixels, shape = self._appearances[id - 1].sprite((right - left, bottom - top), swing)
            inside = np.s_[y1 - top : y2 - top, x1 - left : x2 - left]
            canvas[y1:y2, x1:x2][shape[inside]] = pixels[inside][shape[inside]]
            id_map[y1:y2, x1:x2][shape[inside]] = id
            people[id] = box, max(int(shape.sum()), 1)
        return canvas, id_map, people


def _backdrop(size: tuple[int, int], rng: np.random.Generator) -> Array:
    """A wall with windows above a paved floor."""
    width, height = size
    horizon, step = round(_HORIZON * height), max(height // 8, 2)
    canvas = np.full((height, width, 3), (150, 152, 148), np.float32)
    canvas[:horizon] = (178, 172, 160)
    for x in range(step // 2, width, 2 * step):
        canvas[horizon // 4 : horizon * 3 // 4, x : x + step] = (130, 112, 96)
    canvas[horizon::step] *= 0.85
    canvas[horizon:, ::step] *= 0.9
    for cells, strength in ((6, 7.0), (60, 4.0)):
        blotches = rng.standard_normal((cells, 2 * cells), np.float32)
        canvas += strength * cv2.resize(blotches, size, interpolation=cv2.INTER_CUBIC)[..., None]
    return canvas


def random_scene(
    seed: int = 0,
    *,
    people: int = 6,
    frames: int = 300,
    size: tuple[int, int] = (640, 360),
    fps: float = 25.0,
    noise: float = 3.0,
    light: float = 0.1,
) -> Scene:
    """People who enter from both sides in turn, cross, hide each other and leave."""
    rng = np.random.default_rng([seed, 1])
    width, height = size
    walkers = []
    for number in range(people):
        depth = rng.uniform(0.48, 0.96)
        tall = height * (0.12 + 0.2 * depth) * rng.uniform(0.92, 1.08)
        xs = (-tall / 4, width + tall / 4)[:: 1 if number % 2 else -1]
        start = 0.7 * frames / fps * (number + rng.uniform(0, 0.5)) / people
        end = start + abs(xs[1] - xs[0]) / (tall * rng.uniform(0.8, 1.2))
        drift = rng.uniform(-0.04, 0.04)
        path = [(start, xs[0], height * depth), (end, xs[1], height * (depth + drift))]
        walkers.append(Walker(path, tall))
    return Scene(walkers, frames=frames, size=size, fps=fps, noise=noise, light=light, seed=seed)

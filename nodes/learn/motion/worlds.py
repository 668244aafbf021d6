"""Simulated motion: walkers, runners, cars and heads before a pinhole camera."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from visiongraph.toolkit import Array

_NEAREST = 1.5


class World(NamedTuple):
    """True boxes as frames x objects x (x1, y1, x2, y2), with NaN where an object is absent."""

    boxes: Array
    fps: float
    size: tuple[int, int]


def spread(rng: np.random.Generator, low: float, high: float, size: int | None = None) -> Array:
    """Draw so that the logarithm is uniform."""
    return np.asarray(np.exp(rng.uniform(np.log(low), np.log(high), size)))


def wander(rng: np.random.Generator, shape: tuple[int, ...], frames_steady: float) -> Array:
    """Return an Ornstein-Uhlenbeck process of unit variance along the first axis."""
    kept = np.exp(-1 / max(frames_steady, 1e-3))
    before = kept * rng.standard_normal((1, *shape[1:]))
    noise = rng.standard_normal(shape) * np.sqrt(1 - kept**2)
    return np.asarray(lfilter([1], [1, -kept], noise, axis=0, zi=before)[0])


def sway(rng: np.random.Generator, shape: tuple[int, ...], frames_steady: float) -> Array:
    """Like `wander`, but smooth."""
    kept = np.exp(-2 / max(frames_steady, 1e-3))
    rough = wander(rng, shape, frames_steady / 2)
    return np.asarray(1.3 * lfilter([1 - kept], [1, -kept], rough, axis=0, zi=kept * rough[:1])[0])


def _paths(rng: np.random.Generator, velocity: Array, places: Array, fps: float) -> Array:
    """Integrate the velocities so that each object passes its place at some time."""
    paths = np.cumsum(velocity, axis=0) / fps
    count = len(places)
    return np.asarray(paths - paths[rng.integers(len(paths), size=count), range(count)] + places)


def _projected(
    rng: np.random.Generator, ground: Array, sizes: Array, height: float, fps: float, focal: float
) -> World:
    """`ground` is each object's place to the right of the camera and ahead of it, in metres."""
    size = (1280, 720) if rng.random() < 0.6 else (1240, 380) if height < 2 else (960, 720)
    depth = np.where(ground[..., 1] > _NEAREST, ground[..., 1], np.nan)
    scale = focal * size[0] / np.hypot(depth, height - sizes[..., 1] / 2)
    horizon = size[1] * 0.55 - focal * size[0] * max(height - 1.5, 0) / np.nanmedian(depth)
    x = size[0] / 2 + ground[..., 0] * scale
    feet = horizon + focal * size[0] * height / depth
    width, tall = sizes[..., 0] * scale, sizes[..., 1] * scale
    boxes = np.stack([x - width / 2, feet - tall, x + width / 2, feet], axis=-1)
    boxes[~(tall > rng.uniform(12, 30))] = np.nan
    return World(boxes, fps, size)


def _places(rng: np.random.Generator, count: int, near: float, far: float, focal: float) -> Array:
    ahead = rng.uniform(near, far, count)
    return np.column_stack([ahead * rng.uniform(-0.5, 0.5, count) / focal, ahead])


def _driven(
    rng: np.random.Generator, ground: Array, speed: float, turn: float, fps: float
) -> Array:
    """Return the places as a camera sees them that moves forward and turns, in radians a second."""
    frames = len(ground)
    heading = np.cumsum(turn * sway(rng, (frames,), 3 * fps)) / fps
    way = np.cumsum(speed * (1 + 0.2 * sway(rng, (frames,), 5 * fps))) / fps
    right, ahead = ground[..., 0], ground[..., 1] - way[:, None]
    heading = heading.clip(-1.2, 1.2)[:, None]
    cos, sin = np.cos(heading), np.sin(heading)
    return np.stack([cos * right - sin * ahead, sin * right + cos * ahead], axis=-1)


def walkers(rng: np.random.Generator, frames: int, fps: float) -> World:
    count, focal = int(spread(rng, 5, 45) * max(3 / fps, 1)), rng.uniform(0.7, 1.5)
    height = rng.uniform(1, 2) if rng.random() < 0.6 else rng.uniform(3, 9)
    speed = 0 if height > 2 or fps < 7 or rng.random() < 0.6 else rng.choice([1.2, 1.2, 6])
    near = rng.uniform(3, 8) + 1.5 * max(height - 2, 0)
    places = _places(rng, count, near, near * rng.uniform(1.6, 4), focal)
    places[:, 1] += speed * frames / fps * rng.random(count)
    heading = rng.uniform(0, np.pi) + np.pi * rng.integers(2, size=count)
    heading = heading + rng.normal(0, spread(rng, 0.1, 2), count)
    heading = heading + spread(rng, 0.05, 1) * sway(rng, (frames, count), rng.uniform(2, 6) * fps)
    pace = rng.uniform(0.9, 1.7, count) * (rng.random(count) > rng.uniform(0, 0.4))
    pace = pace * (2.2 + 1.5 * sway(rng, (frames, count), 5 * fps)).clip(0, 1)
    velocity = pace[..., None] * np.stack([np.cos(heading), np.sin(heading)], axis=-1)
    ground = _paths(rng, velocity, places, fps)
    for follower in np.flatnonzero(rng.random(count - 1) < 0.3) + 1:
        beside = rng.normal(0, 0.6, 2) + 0.1 * sway(rng, (frames, 2), 3 * fps)
        ground[:, follower] = ground[:, follower - 1] + beside
    times = np.arange(frames)[:, None] / fps
    stride = np.sin(2 * np.pi * (rng.uniform(1.6, 2, count) * times + rng.random(count)))
    across = abs(velocity[..., 0]) / 1.3
    width = rng.uniform(0.5, 0.7, count) * (1 + across * (0.1 + rng.uniform(0, 0.2) * stride))
    sizes = np.stack(np.broadcast_arrays(width, rng.normal(1.72, 0.1, count)), axis=-1)
    ground = _driven(rng, ground, speed, 0.06 * bool(speed), fps)
    return _projected(rng, ground, sizes, height, fps, focal)


def runners(rng: np.random.Generator, frames: int, fps: float) -> World:
    count, focal, near = int(rng.integers(6, 22)), rng.uniform(1, 2), rng.uniform(10, 40)
    shape = frames, count, 2
    places = _places(rng, count, near, near * rng.uniform(1.3, 1.8), focal) * [0.6, 1]
    darting = rng.uniform(1, 3) * sway(rng, shape, rng.uniform(0.7, 2) * fps)
    play = 2 * sway(rng, (frames, 1, 2), 3 * fps) * [1, 0.3]
    ground = _paths(rng, darting + play, places, fps)
    # Players mark each other.
    for marker in range(1, count, 2) if rng.random() < 0.6 else ():
        ground[:, marker] = ground[:, marker - 1] + 1.2 * sway(rng, (frames, 2), 1.5 * fps)
    ground[..., 0] -= np.cumsum(play[..., 0] - play[..., 0].mean(), axis=0) / fps * rng.random()
    limbs = rng.uniform(0.1, 0.25) * sway(rng, shape, 0.2 * fps) * [1, 0.2]
    posture = 0.15 * sway(rng, shape, fps) * [1, 0.4]
    sizes = rng.normal(1, 0.05, (count, 1)) * [0.8, 1.8] * np.exp(limbs + posture)
    return _projected(rng, ground, sizes, near * rng.uniform(0.15, 0.4), fps, focal)


def cars(rng: np.random.Generator, frames: int, fps: float) -> World:
    speed = 0 if rng.random() < 0.3 else rng.uniform(3, 18)
    length = 60 + speed * frames / fps
    count = int(np.clip(length * spread(rng, 0.05, 0.25), 4, 45))
    kinds = rng.choice(4, count, p=rng.dirichlet([2, 1, 1, 0.5]))
    lanes = np.select([kinds == 0, kinds == 1], [rng.choice([-6, 3], count), 0], -3.3)
    places = np.column_stack([lanes + rng.normal(0, 0.5, count), rng.uniform(8, length, count)])
    pace = rng.uniform(4, 14, count) * (1 + 0.25 * sway(rng, (frames, count), 3 * fps))
    forward = np.select([kinds == 1, kinds == 2], [speed + pace / 4 - 2, -pace], 0)
    velocity = np.stack([(kinds == 3) * pace * rng.choice([-1, 1], count), forward], axis=-1)
    places[kinds == 1, 1] = rng.uniform(10, 50, count)[kinds == 1]
    ground = _paths(rng, velocity, places, fps)
    ground[:, kinds == 1] += (places - ground[0])[kinds == 1]
    ground = _driven(rng, ground, speed, float(spread(rng, 0.005, 0.12)) * bool(speed), fps)
    # A car shows more of its side the further off the axis it is.
    angle = np.arctan2(abs(ground[..., 0]), ground[..., 1].clip(1)) + (kinds == 3) * 1.3
    width = 1.8 * abs(np.cos(angle)) + 4.2 * abs(np.sin(angle))
    sizes = np.stack(np.broadcast_arrays(width, rng.uniform(1.4, 2, count)), axis=-1)
    height = 1.6 if speed or rng.random() < 0.4 else rng.uniform(4, 8)
    return _projected(rng, ground, sizes, height, fps, rng.uniform(0.55, 0.9))


def heads(rng: np.random.Generator, frames: int, fps: float) -> World:
    """Things near the camera that move by fits and starts, such as faces, hands and animals."""
    count, size = int(rng.integers(1, 7)), (960, 720)
    shape = frames, count, 2
    sizes = spread(rng, 40, 200) * rng.normal(1, 0.15, (count, 1)) * [rng.uniform(0.7, 1.5), 1]
    sizes = sizes * np.exp(0.2 * sway(rng, (frames, count, 1), 3 * fps))
    sizes = sizes * np.exp(0.06 * sway(rng, shape, 0.5 * fps))
    unrest = spread(rng, 0.3, 4) * (0.3 + sway(rng, (frames, count, 1), fps)).clip(0.05)
    velocity = sizes * unrest * sway(rng, shape, rng.uniform(0.3, 1.5) * fps) * [1, 0.5]
    centres = _paths(rng, velocity, rng.uniform(0.1, 0.9, (count, 2)) * size, fps)
    return World(np.concatenate([centres - sizes / 2, centres + sizes / 2], axis=-1), fps, size)


def filmed(rng: np.random.Generator, world: World) -> World:
    """Add a camera's pan, shake and zoom, or leave it still."""
    boxes, fps, size = world
    if rng.random() < 0.55:
        return world
    shape = len(boxes), 1, 2
    pan = spread(rng, 0.01, 0.15) * sway(rng, shape, rng.uniform(1, 3) * fps) * [1, 0.25]
    shake = spread(rng, 0.0005, 0.008) * sway(rng, shape, rng.uniform(0.1, 0.5) * fps)
    zoom = np.exp(rng.choice([0, 0.15]) * sway(rng, (len(boxes), 1, 1), 4 * fps))
    middle = np.tile(size, 2) / 2
    return World(middle + zoom * (boxes - middle) + np.tile(pan + shake, 2) * size[0], fps, size)

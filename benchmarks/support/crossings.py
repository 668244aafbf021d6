"""Synthetic crossings, in which someone is completely hidden, and who keeps their identity."""

from collections.abc import Sequence

import numpy as np

from visiongraph import Tracks, geometry
from visiongraph.scene import Scene, Walker

SIZE, FPS = (384, 216), 15
_EMPTY_SECONDS = 0.3
# After a split, a tracker may take this long to put its boxes back on the people.
_GRACE_FRAMES = 3


def crossing(seed: int) -> Scene:
    """Two or three people who meet at one place. The nearest is the tallest, and hides the second.

    They come from opposite sides or one overtakes another, level or on a slant, and each may
    change pace as they meet.
    """
    rng = np.random.default_rng([seed, 2004])
    width, height = SIZE
    x, y = width * rng.uniform(0.42, 0.58), height * rng.uniform(0.75, 0.88)
    tall, way = height * rng.uniform(0.3, 0.55), rng.choice([-1, 1])
    speeds = [way * rng.uniform(0.6, 1.3)]
    speeds.append(
        speeds[0] * rng.uniform(1.7, 2.2) if rng.random() < 0.25 else -way * rng.uniform(0.5, 1.3)
    )
    if rng.random() < 0.4:
        speeds.append(-speeds[0] * rng.uniform(1.9, 2.3) if speeds[1] * way < 0 else -speeds[0])
    reach = 0.6 * width + tall / 4
    meeting = round(FPS * (_EMPTY_SECONDS + reach / (tall * min(map(abs, speeds))))) / FPS
    walkers = []
    for number, speed in enumerate(speeds):
        own = tall * (rng.uniform(0.6, 0.88) if number else 1)
        feet, slant = y - number * tall * rng.uniform(0.02, 0.05), rng.uniform(-0.09, 0.09)
        met = meeting + (number == 2) * rng.uniform(-0.4, 0.4)
        steps = np.sign(speed) * reach * np.array([-1, 0, 1])
        times = met + steps / (speed * tall * np.array([1, 1, rng.uniform(0.85, 1.15)]))
        walkers.append(Walker(list(zip(times, x + steps, feet + slant * steps, strict=True)), own))
    frames = int(FPS * max(walker.path[-1][0] for walker in walkers))
    noise = rng.uniform(1, 10)
    return Scene(walkers, frames=frames, size=SIZE, fps=FPS, noise=noise, seed=seed)


def identities_kept(truth: Sequence[Tracks], found: Sequence[Tracks]) -> bool:
    """Whether each person has one id of their own, in nine tenths of the frames that count.

    Those are the frames in which they are clear of the others and of the picture's edges. A frame
    with any other id fails the whole crossing.
    """
    ids: dict[int, list[int]] = {}
    clear_for: dict[int, int] = {}
    for people, tracks in zip(truth, found, strict=True):
        alone = (geometry.intersections(people.boxes, people.boxes) > 0).sum(axis=1) == 1
        alone &= (people.boxes[:, 0] > 0) & (people.boxes[:, 2] < SIZE[0])
        overlaps = geometry.iou(people.boxes, tracks.boxes)
        for person, clear, row in zip(people.ids.tolist(), alone, overlaps, strict=True):
            clear_for[person] = clear_for.get(person, 0) + 1 if clear else 0
            if clear_for[person] > _GRACE_FRAMES:
                given = tracks.ids[row.argmax()] if row.max(initial=0) >= 0.5 else 0
                ids.setdefault(person, []).append(int(given))
    names = [set(given) - {0} for given in ids.values()]
    return (
        all(len(name) == 1 for name in names)
        and len(set().union(*names)) == len(clear_for)
        and all(given.count(0) <= 0.1 * len(given) for given in ids.values())
    )

"""The genetic step of Bhandarkar and Luo 2009, section 8 (g)."""

from collections.abc import Callable

import numpy as np

from visiongraph.toolkit import Array


def crossed(
    faces: int, count: int, share: float, score: Callable[[Array], Array], rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return the particles after single-point crossover, and their scores.

    A particle holds the index of one instance for each face, so at first particle k is all k. Each
    pair swaps its faces from a random one on, and the best two of parents and children stay.
    """
    particles = np.repeat(np.arange(count)[:, None], faces, axis=1)
    scores, pairs = score(particles), int(share * count / 2)
    if faces < 2 or not pairs:
        return particles, scores
    parents = rng.permutation(count)[: 2 * pairs].reshape(pairs, 2)
    swapped = np.arange(faces) >= rng.integers(1, faces, (pairs, 1, 1))
    children = np.where(swapped, particles[parents[:, ::-1]], particles[parents])
    family = np.concatenate([particles[parents], children], axis=1)
    fitness = np.hstack([scores[parents], score(children.reshape(-1, faces)).reshape(pairs, 2)])
    best = np.arange(pairs)[:, None], np.argsort(-fitness, axis=1, kind="stable")[:, :2]
    particles[parents], scores[parents] = family[best], fitness[best]
    return particles, scores

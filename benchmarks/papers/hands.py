"""Face and hands by skin colour (Girondel et al. 2004, 2.3 and 4), on synthetic people who wave."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

import visiongraph
from visiongraph import Tracks, geometry
from visiongraph.messages.arrays import Array

from ..support.common import Table

_SIZE, _FPS, _FRAMES, _EMPTY_FRAMES, _SEEDS = (384, 288), 15, 70, 5, 8
_PARTS = "face_box", "left_hand_box", "right_hand_box"
# What a pixel shows of its person. The first three are the parts above.
_FACE, _LEFT, _RIGHT, _SHIRT, _TROUSERS, _HAIR = range(6)
_LIGHT_SKIN, _DARK_SKIN = np.array([150, 175, 225]), np.array([60, 80, 125])
_GREY, _BLUE = (150, 152, 148), (160, 90, 40)
# Both lie in the first skin box.
_YELLOW_BROWN, _DULL_RED = (95, 140, 170), (70, 60, 140)


@dataclass(frozen=True)
class Setting:
    wall: tuple[int, int, int] = _GREY
    shirt: tuple[int, int, int] = _BLUE
    people: int = 1


SETTINGS = {
    "Alone, before a grey wall": Setting(),
    "Before a yellow-brown wall": Setting(wall=_YELLOW_BROWN),
    "In a dull red shirt": Setting(shirt=_DULL_RED),
    "Two people, while they overlap": Setting(people=2),
}


def _figure(x: float, feet: float, height: float, arms: Array) -> Array:
    """Which part of the person each pixel shows, or -1. `arms` are angles from hanging down."""
    parts = np.full(_SIZE[::-1], -1, np.int16)

    def at(across: float, up: float) -> tuple[int, int]:
        return round(x + across * height), round(feet - up * height)

    def size(share: float) -> int:
        return round(share * height)

    for side in (-1, 1):
        cv2.line(parts, at(side * 0.05, 0.48), at(side * 0.08, 0.05), _TROUSERS, size(0.1))
    cv2.rectangle(parts, at(-0.11, 0.85), at(0.11, 0.46), _SHIRT, cv2.FILLED)
    cv2.circle(parts, at(0, 0.935), size(0.065), _HAIR, cv2.FILLED)
    cv2.ellipse(parts, at(0, 0.91), (size(0.055), size(0.07)), 0, 0, 360, _FACE, cv2.FILLED)
    for side, hand, angle in zip((-1, 1), (_LEFT, _RIGHT), arms, strict=True):
        end = at(side * (0.1 + 0.32 * np.sin(angle)), 0.8 - 0.32 * np.cos(angle))
        cv2.line(parts, at(side * 0.1, 0.8), end, _SHIRT, size(0.06))
        cv2.circle(parts, end, size(0.038), hand, cv2.FILLED)
        cv2.circle(parts, at(side * 0.022, 0.925), 1, _HAIR, cv2.FILLED)
    return parts


def _box(pixels: Array) -> Array:
    left, top, width, height = cv2.boundingRect(pixels.view(np.uint8))
    return np.array([left, top, left + width, top + height], float)


def waving(setting: Setting, seed: int) -> Iterator[tuple[Array, Array, Array]]:
    """Yield each frame, its people x parts x 4 boxes, and which of those parts are scored.

    People cross the picture from opposite sides, and swing each arm between hip and head. A part is
    scored if nine tenths of it show, while everyone is wholly in the picture and, if they are two,
    while their boxes overlap.
    """
    rng, (width, height), people = np.random.default_rng([seed, 2004]), _SIZE, setting.people
    blotches = cv2.resize(rng.normal(0, 6, (6, 8)), _SIZE, interpolation=cv2.INTER_CUBIC)
    tones = _DARK_SKIN + rng.random((people, 1)) * (_LIGHT_SKIN - _DARK_SKIN)
    colours = [np.array([*[tone] * 3, setting.shirt, (70, 45, 35), (35, 32, 32)]) for tone in tones]
    heights = np.sort(rng.uniform(0.5, 0.7, people)) * height
    paces, phases = rng.uniform(2, 5, (people, 2)), rng.uniform(0, 2 * np.pi, (people, 2))
    # The light falls off across the room, so that skin changes as it moves.
    light = np.linspace(1.05, 0.8, width)[:, None]
    for index in range(_FRAMES):
        canvas, nearest = np.add(setting.wall, blotches[..., None]), np.full((height, width), -1)
        way, figures = (index - _EMPTY_FRAMES) / (_FRAMES - _EMPTY_FRAMES), []
        for n, tall in enumerate(heights):
            x = width / 2 + (-1) ** (n + seed) * (way - 0.5) * (width + tall)
            arms = np.radians(80 + 65 * np.sin(paces[n] * index / _FPS + phases[n]))
            figures.append(parts := _figure(x, 0.3 * height + tall * 0.95, tall, arms))
            canvas[parts >= 0], nearest[parts >= 0] = colours[n][parts[parts >= 0]], n
        lit = cv2.GaussianBlur(canvas * light, (0, 0), 0.7) + rng.normal(0, 3, canvas.shape)
        # The paper's camera gives 4:2:0, which blurs the colours of small parts.
        coded = cv2.cvtColor(lit.clip(0, 255).astype(np.uint8), cv2.COLOR_BGR2YUV_I420)
        bodies = np.array([_box(parts >= 0) for parts in figures])
        counts = (bodies[:, 0] > 0).all() and (bodies[:, 2] < width).all()
        counts &= (geometry.intersections(bodies, bodies) > 0).all()
        masks = [[parts == part for part in range(len(_PARTS))] for parts in figures]
        boxes = np.array([list(map(_box, own)) for own in masks])
        shown = [
            [counts and (nearest[mask] == n).sum() > 0.9 * mask.sum() for mask in own]
            for n, own in enumerate(masks)
        ]
        yield cv2.cvtColor(coded, cv2.COLOR_YUV2BGR_I420), boxes, np.array(shown)


def tally(boxes: Array, scored: Array, tracks: Tracks) -> Array:
    """Return a row for faces and one for hands: how many were found, and how many there are."""
    found = np.zeros(scored.shape, bool)
    for part, name in enumerate(_PARTS if len(tracks) else ()):
        given = tracks[name][~np.isnan(tracks[name][:, 0])]
        found[:, part] = geometry.iou(boxes[:, part], given).max(axis=1, initial=0) >= 0.5
    return np.add.reduceat(np.column_stack([(found & scored).sum(0), scored.sum(0)]), [0, 1])


def shares_found(
    graphs: Sequence[visiongraph.Pipeline], setting: Setting, seeds: Sequence[int]
) -> Array:
    """Return, for each graph, the percentages of the faces and of the hands that it finds."""
    sums = np.zeros((len(graphs), 2, 2))
    for seed in seeds:
        frames, boxes, scored = zip(*waving(setting, seed), strict=True)
        for own, graph in zip(sums, graphs, strict=True):
            tracks = (result["tracks"] for result in graph.run(frames, fps=_FPS, workers=1))
            own += sum(map(tally, boxes, scored, tracks))
    return 100 * sums[..., 0] / sums[..., 1]


def table() -> Table:
    graphs = {
        "`girondel-paper`": visiongraph.load("girondel-paper"),
        "With a fixed skin box": visiongraph.load("girondel-paper", {"motion/skin.step": 0}),
        "`girondel`": visiongraph.load("girondel"),
    }
    rows: Table = [("% of faces / hands found", *graphs)]
    for title, setting in SETTINGS.items():
        shares = shares_found(list(graphs.values()), setting, range(_SEEDS))
        rows.append((title, *(f"{faces:.0f} / {hands:.0f}" for faces, hands in shares)))
    return rows

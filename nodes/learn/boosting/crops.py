"""Training samples: windows cut around people, and pictures in which to look for false alarms."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from visiongraph.toolkit import Array

from ...people.body import ASPECT
from .people import Person, Pictures

# These are half a step of the scan's pyramid, and half a step of its grid.
_SCALE_JITTER, _SHIFT = 0.07, 1.0
_WIDTH_JITTER, _TURN_DEGREES = (-0.08, 0.14), 2.0
# A window that is this much smaller than a person shows only a piece of one, and is a negative.
_PIECE_ZOOMS = 1.5, 2.8
_PIECES = 24
# The margin that a crop needs around its person, in heights, and the patch that fills it.
_ROOM, _PATCH = 0.16, (36, 64)


@dataclass(frozen=True)
class Window:
    """A detector's window, and where a person stands in it, in the window's pixels."""

    size: tuple[int, int]
    body_height: float
    head: float
    """The row of the top of the head. It is negative for a window on the legs."""
    margin: int
    """How many pixels around the window its features depend on."""
    overhang: int = 0
    """How far the scan lets the window reach past a picture's edge."""

    @property
    def crop_size(self) -> tuple[int, int]:
        return self.size[0] + 2 * self.margin, self.size[1] + 2 * self.margin


def person_crops(
    pictures: Pictures, window: Window, count: int, rng: np.random.Generator, tries: int = 1
) -> tuple[Array, Array]:
    """Return about `count` augmented crops, half of them mirrored, and a views x crops mask.

    Each crop comes `tries` times in a row, differing only in its jitter.
    """
    copies = 2 * max(1, round(count / len(pictures.people) / 2))
    crops, views = [], []
    for original in pictures.people:
        for copy in range(copies):
            person = with_surroundings(original, pictures.backgrounds, rng)
            cuts = degraded(np.vstack([_jittered(person, window, rng) for _ in range(tries)]), rng)
            front, left, right = person.views
            crops.append(cuts[:, ::-1] if copy % 2 else cuts)
            views += [(front, right, left) if copy % 2 else person.views] * tries
    return np.array(crops).reshape(-1, *window.crop_size[::-1]), np.array(views).T


def with_surroundings(
    person: Person, backgrounds: Sequence[Array], rng: np.random.Generator
) -> Person:
    """Blend a tight crop into a background, since a replicated border would give it away."""
    height, (rows, columns) = person.height, person.pixels.shape
    room = round(_ROOM * height)
    width = (_ROOM * 2 + ASPECT) * height
    lacking = room - person.head, room - rows + person.feet, (width - columns) / 2
    top, bottom, side = (max(round(pixels), 0) for pixels in lacking)
    if max(top, bottom, side) <= room / 2:
        return person
    widened = cv2.copyMakeBorder(person.pixels, top, bottom, side, side, cv2.BORDER_REPLICATE)
    background = backgrounds[int(rng.integers(len(backgrounds)))]
    y, x = rng.integers(np.subtract(background.shape, _PATCH[::-1]) + 1)
    patch = cv2.resize(background[y:, x:][: _PATCH[1], : _PATCH[0]], widened.shape[::-1])
    # Only the background's detail is taken, so that no step in brightness marks the seam.
    wide = (room + 1,) * 2
    detail = cv2.addWeighted(patch, 1, cv2.blur(patch, wide), -1, 0, dtype=cv2.CV_32F)
    outside = detail + cv2.blur(widened, wide)
    inside = np.pad(np.ones((rows, columns), np.float32), ((top, bottom), (side, side)))
    blended = outside + np.minimum(1.5 * cv2.blur(inside, (5, 5)), 1) * (widened - outside)
    pixels = blended.clip(0, 255).astype(np.uint8)
    return Person(pixels, person.head + top, person.feet + top, person.views)


def _jittered(person: Person, window: Window, rng: np.random.Generator) -> Array:
    zoom = window.body_height / person.height
    zoom *= np.exp(rng.uniform(-_SCALE_JITTER, _SCALE_JITTER))
    turn = cv2.getRotationMatrix2D((0, 0), rng.normal(0, _TURN_DEGREES), zoom)[:, :2]
    turn[0] *= np.exp(rng.uniform(*_WIDTH_JITTER))
    # The middle of the window stays where it is, and the rest is scaled about it.
    down = (window.size[1] / 2 - window.head) / window.body_height
    source = np.array([person.pixels.shape[1] / 2, person.head + down * person.height])
    target = np.array(window.crop_size) / 2 + rng.uniform(-_SHIFT, _SHIFT, 2)
    matrix = np.column_stack([turn, target - 0.5 - turn @ (source - 0.5)])
    pixels = person.antialiased(zoom)
    return cv2.warpAffine(pixels, matrix, window.crop_size, borderMode=cv2.BORDER_REPLICATE)


def degraded(pixels: Array, rng: np.random.Generator) -> Array:
    """Augment with blur, gamma and gain. Backgrounds get the same, so it is no cue."""
    if rng.random() < 0.5:
        pixels = cv2.GaussianBlur(pixels, (5, 5), rng.uniform(0.3, 0.9))
    curve = np.linspace(0, 1, 256) ** np.exp(rng.uniform(-0.4, 0.4)) * rng.uniform(0.6, 1)
    return cv2.LUT(pixels, np.rint(255 * curve).astype(np.uint8))


def empty_picture(pictures: Pictures, window: Window, rng: np.random.Generator) -> Array:
    """Return a random background, zoomed and perhaps mirrored."""
    pixels = pictures.backgrounds[rng.integers(len(pictures.backgrounds))]
    zoom = np.exp(rng.uniform(-0.15, 0.35)) * min(1, window.body_height / 40)
    across, down = zoom * np.exp(rng.uniform(-0.15, 0.15, 2))
    pixels = cv2.resize(pixels[:, :: rng.choice([1, -1])], None, fx=across, fy=down)
    return degraded(pixels, rng)


def pieces_picture(pictures: Pictures, window: Window, rng: np.random.Generator) -> Array:
    """Return several people side by side, so large that a window holds only a piece of one."""
    height = round(window.body_height * np.exp(rng.uniform(*np.log(_PIECE_ZOOMS))))
    # There is room for a window that starts at the head, or ends at the feet.
    room = window.margin + round(0.15 * window.body_height)
    size, tiles = (max(height // 2, window.crop_size[0]), height + 2 * room), []
    for n in rng.integers(len(pictures.people), size=_PIECES):
        large = Window(size, height, room, 0)
        person = with_surroundings(pictures.people[n], pictures.backgrounds, rng)
        tiles.append(_jittered(person, large, rng)[:, :: rng.choice([1, -1])])
    return degraded(np.hstack(tiles), rng)

"""Data augmentation: varied copies of the training faces, each in the middle of a small picture."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from visiongraph.toolkit import Array

from ...detect.wavelets.window import FACE_HEIGHT
from ..faces import Face

MARGIN = 36
SIDE = 2 * MARGIN
"""A crop's width and height. The window's centre is the pixel at MARGIN, MARGIN."""
_ACROSS, _DOWN = np.meshgrid(*[(np.arange(SIDE, dtype=np.float32) - MARGIN) / FACE_HEIGHT] * 2)
_MIDDLE = np.s_[MARGIN - 8 : MARGIN + 8, MARGIN - 8 : MARGIN + 8]
_INNER = (6 * (1 - np.hypot(_ACROSS / 0.55, _DOWN / 0.62))).clip(0, 1)
_GRAIN = np.random.default_rng(0).standard_normal((4 * SIDE, 4 * SIDE), np.float32)

View = tuple[Face, bool]
"""A face, and whether it is mirrored."""


def face_crop(
    view: View,
    backgrounds: Sequence[Array],
    rng: np.random.Generator,
    heads: Sequence[View] = (),
    zoom: float = 1.0,
    shift: tuple[float, float] = (0, 0),
    decoy: bool = False,
) -> Array:
    """Rotate, scale and light a face at random, and set it into a background. `shift` is in pixels.

    A tight crop mostly borrows its hair and shoulders from one of the `heads`. A `decoy` is made
    the same way, but with something else for its face, so that the seams are no cue.
    """
    height = zoom * FACE_HEIGHT * math.exp(rng.uniform(-0.11, 0.11))
    place = height, np.clip(rng.normal(0, 0.16), -0.4, 0.4), rng.uniform(0.9, 1.1)
    middle = MARGIN + rng.uniform(-1.6, 1.6, 2) + shift
    pixels, alpha = _placed(*view, *place, middle)
    if decoy:
        other = pixels[::-1] if rng.random() < 0.3 else _patch(backgrounds, rng)
        other = other * (pixels[_MIDDLE].mean() + 1) / (other[_MIDDLE].mean() + 1)
        is_whole = view[0].tight or rng.random() < 0.5
        pixels = other if is_whole else pixels + _INNER * (other - pixels)
    if view[0].tight and heads and rng.random() < 0.85:
        head, around = _placed(*heads[int(rng.integers(len(heads)))], *place, middle)
        head *= (pixels[_MIDDLE].mean() + 1) / (head[_MIDDLE].mean() + 1)
        pixels, alpha = pixels * alpha + head * (1 - alpha), np.maximum(alpha, around)
    if rng.random() < 0.25 and zoom == 1:
        # Few training faces have a busy background of their own.
        distance = np.hypot(_ACROSS / rng.uniform(0.5, 0.8), (_DOWN + 0.1) / rng.uniform(0.7, 1))
        alpha *= (8 * (1 - distance)).clip(0, 1)
    if rng.random() < 0.15:
        # A hand, a book or a collar occludes one side.
        angle = rng.uniform(-0.3, math.pi + 0.3)
        alpha *= (math.cos(angle) * _ACROSS + math.sin(angle) * _DOWN) < rng.uniform(0.1, 0.35)
    behind = _patch(backgrounds, rng)
    return degraded(_lit(pixels, rng) * alpha + behind * (1 - alpha), rng)


def _placed(
    face: Face, mirror: bool, height: float, roll: float, stretch: float, middle: Array
) -> tuple[Array, Array]:
    """Warp a face into a crop. Return the pixels and their alpha mask."""
    sign, (layers, factor) = -1 if mirror else 1, face.cut_out(height)
    cos, sin = math.cos(roll - sign * face.roll), math.sin(roll - sign * face.roll)
    linear = height / face.height * np.array([[cos, -sin], [sin, cos]]) * (sign * stretch, 1)
    origin = middle - linear @ (np.array(face.centre) + 0.5 - 0.5 / factor)
    matrix = np.column_stack([linear / factor, origin])
    pixels, alpha = (cv2.warpAffine(layer, matrix, (SIDE, SIDE)) for layer in layers)
    return pixels.astype(np.float32), alpha * np.float32(1 / 255)


def _patch(backgrounds: Sequence[Array], rng: np.random.Generator) -> Array:
    pixels = backgrounds[int(rng.integers(len(backgrounds)))]
    side = int(min(*pixels.shape, rng.uniform(0.5, 2) * SIDE))
    top, left = rng.integers(np.array(pixels.shape) - side + 1)
    return cv2.resize(pixels[top : top + side, left : left + side], (SIDE, SIDE)).astype(np.float32)


def _lit(pixels: Array, rng: np.random.Generator) -> Array:
    across, down = rng.normal(0, 0.5, 2).tolist()
    light = np.exp((across * _ACROSS + down * _DOWN).clip(-0.5, 0.3))
    light *= rng.uniform(0.25, 1) if rng.random() < 0.4 else 1
    return np.asarray(255 * cv2.pow(pixels / 255, math.exp(rng.normal(0, 0.3))) * light)


def degraded(pixels: Array, rng: np.random.Generator) -> Array:
    """Blur, dim and add noise, as a poor camera would. Backgrounds get the same."""
    pixels = pixels.astype(np.float32)
    if rng.random() < 0.6:
        across, down = rng.uniform(0.3, 1.1, 2)
        pixels = cv2.GaussianBlur(pixels, (7, 7), across, None, down)
    gain = rng.uniform(0.25, 1) if rng.random() < 0.3 else 1
    if pixels.shape == (SIDE, SIDE):
        top, left = rng.integers(3 * SIDE, size=2)
        grain = _GRAIN[top : top + SIDE, left : left + SIDE]
    else:
        grain = rng.standard_normal(pixels.shape, np.float32)
    noisy = gain * pixels + rng.uniform(0, 1) ** 2 * 5 * gain**0.5 * grain
    return np.asarray(noisy.clip(0, 255).round(), np.uint8)

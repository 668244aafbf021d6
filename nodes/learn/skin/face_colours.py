"""Learns the table from whole faces and backgrounds, as Bhandarkar and Luo 2009 do (5.1)."""

from pathlib import Path

import cv2
import numpy as np

from visiongraph import Image, InputError
from visiongraph.toolkit import Array, read_picture

from ...maths.pictures.greyness import is_grey
from ..faces import Face
from ..pictures import FEWEST_BACKGROUNDS, pictures_in, read_all

# How many pixels are drawn from each picture, under each of how many random lights.
_PIXELS, _LIGHTS = 1000, 4
# The axes of the ellipse that holds no hair or background, in heights of the face.
_CORE = 0.68, 0.9
# Video is paler and darker than photos are. These are logarithms of factors.
_MOST_PALE, _MOST_DARK, _CAST = 0.6, 1.0, 0.03
EVEN_SHARES = 0.005, 0.1


def face_colours_of(faces: list[Face], rng: np.random.Generator, what: str = "faces") -> Array:
    """Return N x 3 HSV colours, drawn from the faces under random lights."""

    def inside(face: Face) -> Array | None:
        if is_grey(image := read_picture(face.file)):
            return None
        core = np.zeros(face.pixels.shape, np.uint8)
        axes = _CORE[0] * face.height, _CORE[1] * face.height
        cv2.ellipse(core, (face.centre, axes, float(np.degrees(face.roll))), (1,), -1)
        return _drawn(cv2.resize(image.to("bgr").pixels, core.shape[::-1])[core > 0], rng)

    return _in_other_lights([inside(face) for face in faces], what, rng)


def background_colours(folder: Path, rng: np.random.Generator) -> Array:
    def some(_: Path, image: Image) -> Array | None:
        return None if is_grey(image) else _drawn(image.to("bgr").pixels.reshape(-1, 3), rng)

    pictures = read_all(pictures_in(folder, FEWEST_BACKGROUNDS), some)
    return _in_other_lights(pictures, "backgrounds", rng)


def _drawn(pixels: Array, rng: np.random.Generator) -> Array:
    return np.asarray(pixels[rng.integers(len(pixels), size=(_LIGHTS, _PIXELS))])


def _in_other_lights(pictures: list[Array | None], what: str, rng: np.random.Generator) -> Array:
    if not (coloured := [pixels for pixels in pictures if pixels is not None]):
        raise InputError(f"the {what} are all grey, so they have no colours to learn from.")
    pixels = np.concatenate(coloured).astype(np.float32)
    grey, each = pixels.mean(axis=2, keepdims=True), (len(pixels), 1, 1)
    pixels = grey + (pixels - grey) * np.exp(-rng.uniform(0, _MOST_PALE, each))
    pixels *= np.exp(rng.normal(0, _CAST, (len(pixels), 1, 3)) - rng.uniform(0, _MOST_DARK, each))
    return Image(pixels.clip(0, 255).astype(np.uint8)).to("hsv").pixels.reshape(-1, 3)

"""Detects greyscale footage, which is often stored as colour all the same."""

import numpy as np

from visiongraph import Image, Node

_SAMPLES_ACROSS = 32
# Compression leaves a grey picture with this much colour, in levels between its channels.
_RESIDUE = 3
# Night cameras tint the whole picture, and stamp a coloured caption on it.
_MAX_TINT, _CAPTION_SHARE = 6, 0.01
# A frame of less contrast is blank, as in a fade, and says nothing about the footage.
_BLANK = 32


def is_grey(image: Image) -> bool:
    if image.space == "grey":
        return True
    step = max(1, min(image.size) // _SAMPLES_ACROSS)
    samples = Image(image.pixels[::step, ::step], space=image.space).to("bgr").pixels
    colours = samples.reshape(-1, 3).astype(np.int16)
    chroma = colours[:, ::2] - colours[:, 1:2]
    tint = np.median(chroma, axis=0).clip(-_MAX_TINT, _MAX_TINT)
    return bool((abs(chroma - tint) > _RESIDUE).any(axis=1).mean() <= _CAPTION_SHARE)


def warn_if_grey(node: Node, image: Image) -> bool:
    """Return whether the image is grey, and warn. All nodes share the text, so it shows once."""
    grey = is_grey(image)
    if grey and (image.space == "grey" or np.ptp(image.to("grey").pixels) > _BLANK):
        node.warn("the footage has no colour, which this graph relies on. Expect more mistakes.")
    return grey

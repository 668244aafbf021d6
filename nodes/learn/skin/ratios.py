"""Learns the skin table (Bhandarkar and Luo 2009, 5.1)."""

import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from visiongraph import Image, InputError
from visiongraph.toolkit import Array, read_picture

from ...models.skin_table import BINS, RATES, WIDTHS
from ...segment.skin.table import ratios_of
from ..pictures import pictures_in, read_all, split

_MASK_ENDING = "_mask"
_FEWEST_PHOTOS, _HELD_OUT_EVERY = 4, 4
_MOST_PIXELS = 200_000
# The Gaussian's sigmas along hue, saturation and value, in bins.
_SMOOTHING = 1.0, 0.5, 4.0
# The uniform priors of skin and of the rest. A colour that no photo has is unlikely to be skin.
_EVEN_SHARES = 0.005, 0.2
# Each photo is also counted at these exposures, since few are as dim as video.
_GAINS = 1.0, 0.6


class Photo(NamedTuple):
    image: Image
    skin: Array


def read_photos(folder: Path) -> tuple[list[Photo], list[Photo]]:
    """Return the training and the held-out photos. `a.jpg` has its mask in `a_mask.png`."""
    files = pictures_in(folder, 2 * _FEWEST_PHOTOS)
    masks = {f.with_name(f.stem.removesuffix(_MASK_ENDING)): f for f in files if _is_mask(f)}

    def photo(file: Path, image: Image) -> Photo:
        if (mask := masks.get(file.with_name(file.stem))) is None:
            raise InputError(f"{file} has no mask. It would be {file.stem}{_MASK_ENDING}.png.")
        marks = read_picture(mask).to("grey")
        if marks.size != image.size:
            raise InputError(f"{mask} is not of the size of {file}.")
        step = int(np.ceil(np.sqrt(marks.pixels.size / _MOST_PIXELS)))
        skin = marks.pixels[::step, ::step] > marks.pixels.max() / 2
        return Photo(Image(image.to("bgr").pixels[::step, ::step].copy()), skin)

    photos = read_all([file for file in files if not _is_mask(file)], photo)
    training, held_out = split(photos, _HELD_OUT_EVERY)
    if not (any(p.skin.any() for p in training) and any(not p.skin.all() for p in training)):
        raise InputError(f"the masks in {folder} must show skin in white, and the rest in black.")
    return training, held_out


def _is_mask(file: Path) -> bool:
    return file.stem.endswith(_MASK_ENDING)


def linear_bins(colours: Array) -> Array:
    """Return a histogram of HSV colours, each shared among eight bins by trilinear weights."""
    places = (colours + 0.5) / WIDTHS - 0.5
    low, counts = np.floor(places).astype(int), np.zeros(np.prod(BINS))
    for corner in itertools.product((0, 1), repeat=3):
        shares = (1 - abs(places - low - corner)).prod(axis=1)
        bins = np.ravel_multi_index(tuple((low + corner).T), BINS, ("wrap", "clip", "clip"))
        counts += np.bincount(bins, shares, len(counts))
    return counts.reshape(BINS)


def learn_ratios(photos: list[Photo]) -> Array:
    """Return the log of p(colour | skin) / p(colour | no skin). Every photo counts the same."""
    counts = np.zeros((2, *BINS))
    for (image, skin), gain in itertools.product(photos, _GAINS):
        colours = Image((image.pixels * gain).round().astype(np.uint8)).to("hsv").pixels
        for histogram, mask in zip(counts, (skin, ~skin), strict=True):
            histogram += linear_bins(colours[mask]) / max(mask.sum(), 1)
    return ratios_from(counts)


def ratios_from(counts: Array, even_shares: tuple[float, float] = _EVEN_SHARES) -> Array:
    """Return the log ratios of the smoothed histograms of the skin and of the rest."""
    from scipy.ndimage import gaussian_filter

    on_skin, elsewhere = (
        gaussian_filter(c / c.sum(), _SMOOTHING, mode=("wrap", "nearest", "nearest"))
        + share / c.size
        for c, share in zip(counts, even_shares, strict=True)
    )
    # Few decimals keep the file small.
    return np.asarray(np.log(on_skin / elsewhere).round(1), np.float32)


def thresholds_of(odds_on_skin: Array) -> Array:
    """Return, for each detection rate, the log odds that this share of the skin exceeds."""
    return np.asarray(np.quantile(odds_on_skin, 1 - RATES), np.float32)


def rates(marked: list[Array], photos: list[Photo]) -> tuple[float, float]:
    """Return the percentages of the skin, and of the rest, that these masks mark."""
    found = np.concatenate([mask.ravel() for mask in marked])
    skin = np.concatenate([photo.skin.ravel() for photo in photos])
    return (
        100 * int(found[skin].sum()) / max(int(skin.sum()), 1),
        100 * int(found[~skin].sum()) / max(int((~skin).sum()), 1),
    )


def odds_in(ratios: Array, photo: Photo) -> Array:
    return np.asarray(ratios_of(ratios, photo.image.to("hsv").pixels.reshape(-1, 3)))

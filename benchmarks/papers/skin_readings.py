"""Whether another reading of Karlsson's skin test keeps the faces that ours drops on ChokePoint."""

from collections.abc import Callable

import cv2
import numpy as np

import visiongraph
from visiongraph import Mask, geometry, run_node
from visiongraph.labels import read_tracks
from visiongraph.messages.arrays import Array
from visiongraph_nodes.segment import SkinEllipse
from visiongraph_nodes.segment.skin.ellipse import OFFSETS, TO_YCBCR

from ..support.common import Table
from ..support.datasets import FACES, cache_folder

_FRAMES, _MIN_COVERAGE = slice(250, 310), 0.1
# The ellipse of Hsu et al. 2002, with its offset of (1.6, 2.41) turned into the centre.
_HSU = {"cb": 106.69, "cr": 150.97, "major": 25.39, "minor": 14.03}


def _full_range(pixels: Array) -> Array:
    """The picture whose studio-range YCbCr is this one's full-range YCbCr."""
    ycbcr = cv2.cvtColor(pixels, cv2.COLOR_BGR2YCrCb)[..., [0, 2, 1]]
    bgr = (ycbcr - OFFSETS) @ np.linalg.inv(TO_YCBCR).T
    return np.asarray(np.rint(bgr).clip(0, 255), np.uint8)


def _reference_white(pixels: Array) -> Array:
    """The lighting compensation of Hsu et al.: the brightest 5% of the picture become white."""
    luma = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY)
    white = pixels[luma >= np.percentile(luma, 95)].mean(axis=0)
    return np.asarray((pixels * (255 / white)).clip(0, 255), np.uint8)


def table() -> Table:
    clip, taps = FACES[0], ("small", "detector/detect", "detector/skin")
    truth = read_tracks(clip.folder / "gt/gt.txt")
    run = visiongraph.load("karlsson-faces").run(
        clip.source, frames=_FRAMES, taps=taps, cache=cache_folder().name
    )
    results = list(run)
    images, found, balanced = ([result.taps[tap] for result in results] for tap in taps)
    overlaps = (
        geometry.iou(own.boxes, truth[result.frame.index].boxes).max(axis=1, initial=0)
        for own, result in zip(found, results, strict=True)
    )
    true = np.concatenate(list(overlaps)) >= 0.3

    def masks(prepare: Callable[[Array], Array] = np.asarray, **ellipse: float) -> list[Mask]:
        frames = [{"image": image.with_pixels(prepare(image.pixels))} for image in images]
        return run_node(SkinEllipse(**ellipse), frames)

    def row(title: str, skin: list[Mask], least: float = _MIN_COVERAGE) -> tuple[str, ...]:
        shares = map(geometry.mask_coverage, skin, (own.boxes for own in found))
        kept = np.concatenate(list(shares)) > least
        return title, str(kept[true].sum()), str(kept[~true].sum())

    published = masks()
    return [
        ("Detections kept", f"Of {true.sum()} true", f"Of {(~true).sum()} false"),
        row("As we read the paper", published),
        row("YCbCr from 0 to 255, not from 16", masks(_full_range)),
        row("The ellipse turned the other way", masks(angle=-2.53)),
        row("The ellipse of Hsu et al.", masks(np.asarray, **_HSU)),
        row("No test for grey", masks(grey=0)),
        row("A tenth of the oval in the box", published, _MIN_COVERAGE * np.pi / 4),
        row("After the reference white of Hsu et al.", masks(_reference_white)),
        row("After our white balance, as in `karlsson-faces`", balanced),
    ]

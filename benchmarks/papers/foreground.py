"""The background nodes' masks against labelled pixels."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np

import visiongraph
from visiongraph import Image, Mask
from visiongraph.media.footage import open_footage
from visiongraph.messages.arrays import Array

from ..support import mog2
from ..support.common import DATA, Table

_FOLDER = DATA / "motion/CDnet-pedestrians"
_MOVING, _UNSCORED = 255, (85, 170)
# For each row: the graph whose settings are used, and the node in it.
_MASKS = {
    "`segment.background`": ("motion", "moving"),
    "`segment.change`": ("karlsson-people", "detector/change"),
    "`segment.difference`, at even odds": ("girondel", "foreground/difference"),
    "then `segment.markov`": ("girondel", "foreground/relax"),
    "then `segment.morphology`": ("girondel", "foreground/clean"),
}


def scores(masks: Iterable[Array]) -> tuple[float, float, float]:
    """Precision, recall and F-measure over all the labelled frames, in percent."""
    counts = np.zeros(3)
    for number, mask in enumerate(masks, 1):
        if (file := _FOLDER / f"masks/{number:06}.png").exists():
            truth = np.asarray(cv2.imread(str(file), cv2.IMREAD_GRAYSCALE))
            found = Mask(mask > 0).like(Image(truth)) & ~np.isin(truth, _UNSCORED)
            counts += (found & (truth == _MOVING)).sum(), found.sum(), (truth == _MOVING).sum()
    hits, marked, moving = counts.tolist()
    return 100 * hits / marked, 100 * hits / moving, 200 * hits / (marked + moving)


def ours(graph: str, node: str) -> Iterator[Array]:
    run = visiongraph.load(graph).run(_FOLDER / "video.mp4", taps=[node])
    return (result.taps[node].pixels for result in run)


def table() -> Table:
    samples = open_footage(str(_FOLDER / "video.mp4")).samples(range(10**6))
    theirs = list(mog2.masks(sample.value.pixels for sample in samples))
    measured = {name: scores(ours(*source)) for name, source in _MASKS.items()}
    measured["OpenCV's MOG2, without its shadows"] = scores(theirs)
    measured["then opened and closed"] = scores(map(mog2.cleaned, theirs))
    rows: Table = [("CDnet-pedestrians", "Precision", "Recall", "F-measure")]
    return rows + [(name, *(f"{value:.1f}" for value in row)) for name, row in measured.items()]

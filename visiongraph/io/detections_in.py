"""A file of detections as a graph's input."""

from bisect import bisect
from collections import Counter
from itertools import pairwise
from pathlib import Path

from ..errors import InputError, log
from ..messages import Detections
from ..messages.frame import DEFAULT_FPS
from .labels import read_detections
from .sequence import INFO_FILE, info_file, read_info
from .source import Sample, Samples, Source

_FEWEST_GAPS, _MOST_NEIGHBOURS = 3, 0.1


class DetectionsFile(Source):
    def __init__(self, path: Path) -> None:
        if path.is_dir():
            if not (path / "det/det.txt").is_file():
                raise InputError(f"the folder {path} has no det/det.txt. Name the detections file.")
            path = path / "det/det.txt"
        self.name, self._frames = str(path), read_detections(path)
        self.files = [path]
        folder = path.absolute().parent
        info = read_info(folder if info_file(folder) else folder.parent)
        self.fps, self.size = info.fps, info.size
        last = max(self._frames, default=-1) + 1
        if info.length and last > info.length:
            log.warning(
                "%s goes on to frame %d, past the %d of its sequence.", path, last, info.length
            )
        self.length = max(last, info.length or 0)
        self.after_end = Detections.empty()
        self._step = detectors_step(sorted(self._frames))
        if self._step > 1:
            log.warning(
                "%s has boxes on about one frame in %d, so the frames between are taken as not "
                "looked at, and tracks are carried through them.",
                *(path, self._step),
            )
        if self.fps is None:
            self.doubt = (
                f"{path} has no frame rate, so {DEFAULT_FPS:g} a second is assumed. "
                f"Give --fps, or put a {INFO_FILE} beside it."
            )

    def samples(self, wanted: range) -> Samples:
        with_boxes = sorted(self._frames)
        for index in range(wanted.start, min(wanted.stop, self.count()), wanted.step):
            if (found := self._frames.get(index)) is None:
                looked = self._step == 1 or _was_looked_at(index, with_boxes, self._step)
                found = self.after_end if looked else Detections.skipped()
            yield Sample(index, None, found)


def detectors_step(with_boxes: list[int]) -> int:
    """On one in how many frames the detector ran, to judge by the frames that have boxes.

    One that looks at every frame finds things in neighbouring ones, however often it misses.
    """
    gaps = Counter(later - earlier for earlier, later in pairwise(with_boxes))
    if gaps.total() < _FEWEST_GAPS or gaps[1] > _MOST_NEIGHBOURS * gaps.total():
        return 1
    usual = min(gaps, key=lambda gap: (-gaps[gap], gap))
    # Going by the clock gives gaps of two lengths, such as 2 and 3.
    alike = gaps[usual] + max(gaps[usual - 1], gaps[usual + 1])
    return usual + (gaps[usual + 1] > 0) if alike >= max(gaps.total() / 2, _FEWEST_GAPS) else 1


def _was_looked_at(index: int, with_boxes: list[int], step: int) -> bool:
    """In a longer gap, the detector kept its pace and found nothing."""
    nearest = with_boxes[max(bisect(with_boxes, index) - 1, 0)]
    return (index - nearest) % step == 0

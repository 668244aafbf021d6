"""A file of detections as a graph's input."""

from bisect import bisect
from collections import Counter
from itertools import pairwise
from pathlib import Path

from ..errors import log
from ..labels import Context, read_labels
from ..media.sequence import INFO_FILE
from ..media.source import Sample, Samples, Source
from ..messages import Detections
from ..messages.frame import DEFAULT_FPS

_FEWEST_GAPS, _MOST_NEIGHBOURS = 3, 0.1


class DetectionsFile(Source):
    def __init__(self, path: Path, context: Context) -> None:
        if (path / "det/det.txt").is_file():
            path = path / "det/det.txt"
        labels = read_labels(path, context, as_tracks=False)
        self.about = about = labels.about
        self._frames = labels.tables
        self.name, self.fps, self.size, self.length = str(path), about.fps, about.size, about.length
        # A pipe cannot be read again.
        self.files = labels.files if all(file.is_file() for file in labels.files) else None
        self.facts = about.names, about.size, about.sizes, about.length, about.listed
        self._detector_frames = sorted({*self._frames, *(frame - 1 for frame in about.listed)})
        self.after_end = Detections.empty()
        self._step = _detector_interval(self._detector_frames)
        if self._step > 1:
            log.warning(
                "%s has boxes on about one frame in %d, so the frames between are taken as not "
                "looked at, and tracks are carried through them.",
                *(path, self._step),
            )
        if self.fps is None:
            self.fps_warning = (
                f"{path} has no frame rate, so {DEFAULT_FPS:g} a second is assumed. "
                f"Give --fps, or put a {INFO_FILE} beside it."
            )

    def samples(self, wanted: range) -> Samples:
        for index in range(wanted.start, min(wanted.stop, self.count()), wanted.step):
            if (found := self._frames.get(index)) is None:
                ran = self._step == 1 or _detector_ran(index, self._detector_frames, self._step)
                found = self.after_end if ran else Detections.skipped()
            yield Sample(index, None, found)

    def empty_after(self, index: int, wanted: range) -> range:
        """The wanted frames after this one, if the file ends here and the footage need not."""
        rest = range(index + wanted.step, wanted.stop, wanted.step)
        return range(0) if self.about.states_length or rest.start < self.about.length else rest


def _detector_interval(with_boxes: list[int]) -> int:
    """On one in how many frames the detector ran, to judge by the frames that have boxes.

    A detector that runs on every frame has boxes in consecutive ones, however often it misses.
    """
    gaps = Counter(later - earlier for earlier, later in pairwise(with_boxes))
    if gaps.total() < _FEWEST_GAPS or gaps[1] > _MOST_NEIGHBOURS * gaps.total():
        return 1
    usual = min(gaps, key=lambda gap: (-gaps[gap], gap))
    # Going by the clock gives gaps of two lengths, such as 2 and 3.
    alike = gaps[usual] + max(gaps[usual - 1], gaps[usual + 1])
    return usual + (gaps[usual + 1] > 0) if alike >= max(gaps.total() / 2, _FEWEST_GAPS) else 1


def _detector_ran(index: int, with_boxes: list[int], step: int) -> bool:
    """Whether the detector ran on a frame without boxes, if it kept its interval in a long gap."""
    nearest = with_boxes[max(bisect(with_boxes, index) - 1, 0)]
    return (index - nearest) % step == 0

"""Following one head from its first box, with no detector."""

import cv2
import numpy as np

import visiongraph
from visiongraph import Tracks, geometry
from visiongraph.labels import read_tracks
from visiongraph.messages.arrays import Array

from ..support.common import Table, in_processes
from ..support.datasets import FACES, Clip
from .mixing import TRACKERS

_CLIPS = FACES[1:]


def overlap(clip: Clip, boxes: list[Array]) -> float:
    """The mean over all frames, in per cent. OTB calls it the area under the success curve."""
    truth = read_tracks(clip.folder / "gt/gt.txt")
    pairs = ((truth.get(n, Tracks.empty()).boxes, own) for n, own in enumerate(boxes))
    return 100 * float(np.mean([geometry.iou(*pair).max(initial=0) for pair in pairs]))


def followed(clip: Clip, tracker: str, *, alone: bool = False) -> float:
    params = {"boxes": clip.folder / "groundtruth_rect.txt", "tracker": f"parts/{tracker}-tracker"}
    graph = visiongraph.load("follow", params | ({"again.min_score": 1} if alone else {}))
    return overlap(clip, [own.boxes for own in clip.tracks(graph, workers=1).values()])


def _by_opencv(clip: Clip) -> float:
    first = read_tracks(clip.folder / "gt/gt.txt")[0].boxes
    pictures, tracker = clip.pictures(), cv2.TrackerMIL.create()
    tracker.init(next(pictures), geometry.to_xywh(first)[0].astype(int).tolist())
    later = [geometry.from_xywh(np.array([tracker.update(own)[1]], float)) for own in pictures]
    return overlap(clip, [first, *later])


def _row(tracker: str) -> tuple[str, ...]:
    if tracker not in TRACKERS:
        return tracker, *(f"{_by_opencv(clip):.0f}" for clip in _CLIPS)
    pairs = ((followed(clip, tracker), followed(clip, tracker, alone=True)) for clip in _CLIPS)
    return f"`{tracker}`", *(f"{both:.0f} ({alone:.0f})" for both, alone in pairs)


def table() -> Table:
    rows = in_processes(_row, [*TRACKERS, "OpenCV's TrackerMIL"])
    return [("Mean overlap", *(clip.folder.name for clip in _CLIPS)), *rows]

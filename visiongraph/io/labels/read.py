"""Label files as tables by frame index. A frame without rows has no entry."""

from pathlib import Path

from ...messages import Detections, Tracks, geometry
from ...text import read_text
from .caviar import read_caviar
from .delimited import read_delimited
from .rows import Rows


def _rows(path: Path, *, as_tracks: bool) -> Rows:
    text = read_text(path)
    if path.suffix.lower() == ".xml" or text.lstrip().startswith(("<?xml", "<dataset")):
        rows = read_caviar(text, path)
    else:
        rows = read_delimited(text, path, as_tracks=as_tracks)
    rows.check()
    return rows


def read_detections(path: Path) -> dict[int, Detections]:
    rows = _rows(path, as_tracks=False)
    # MOTChallenge's placeholder: the detector gave no scores.
    scores = 1.0 if (rows.scores == -1).all() else rows.scores
    boxes = geometry.from_xywh(rows.xywh - (1, 1, 0, 0))
    everything = Detections(boxes, scores, rows.classes, **rows.extras)
    return {index: everything[chosen] for index, chosen in rows.by_frame().items()}


def read_tracks(path: Path) -> dict[int, Tracks]:
    """Tracks or truth. In truth, a confidence of 0 marks a row that is to be ignored."""
    rows = _rows(path, as_tracks=True)
    rows.check_ids()
    boxes = geometry.from_xywh(rows.xywh - (1, 1, 0, 0))
    return {
        index: Tracks(boxes[r], rows.ids[r], confidence=rows.scores[r], classes=rows.classes[r])
        for index, r in rows.by_frame().items()
    }

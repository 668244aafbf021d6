"""The graphs after Karlsson et al. 2008, and that paper's own comparisons."""

from collections.abc import Sequence

import numpy as np

from visiongraph import Tracks

from .common import Table
from .datasets import FACES, PEOPLE, Clip, pooled, score_table
from .replay import Replay

_SEEDS = 8
_MEASURES = ("overlap_error", "distance_error", "precision", "recall", "MOTA", "IDF1")


def faces() -> Table:
    return score_table(["karlsson-faces", "karlsson-faces-paper"], FACES, 0.3)


def faces_variants() -> Table:
    return _variants("karlsson-faces", FACES, 0.3)


def faces_fusion() -> Table:
    return _fusion("karlsson-faces", FACES, 0.3)


def people() -> Table:
    return score_table(["karlsson-people", "karlsson-people-paper"], PEOPLE)


def people_variants() -> Table:
    return _variants("karlsson-people", PEOPLE[:2], 0.5)


def people_fusion() -> Table:
    return _fusion("karlsson-people", PEOPLE[:2], 0.5)


def _variants(graph: str, clips: Sequence[Clip], iou: float) -> Table:
    """Table II."""
    replay = Replay(graph, "detect")
    names = {"PFI": graph, "PF": f"{graph}-pf", "NN": f"{graph}-nn"}
    runs = {
        label: [{c: replay.tracks(name, c, seed) for c in clips} for seed in range(_SEEDS)]
        for label, name in names.items()
    }
    rows: Table = [
        ("Sequence", "", "Overlap error", "Distance", "Precision", "Recall", "MOTA", "IDF1")
    ]
    for title, chosen in [*((c.folder.name, [c]) for c in clips), ("pooled", clips)]:
        for n, (label, seeds) in enumerate(runs.items()):
            scores = [pooled({c: run[c] for c in chosen}, iou) for run in seeds]
            cells = (_spread([score[name] for score in scores], name) for name in _MEASURES)
            rows.append(("" if n else title, label, *cells))
    return rows


def _spread(values: list[float], measure: str) -> str:
    digits = 3 if measure.endswith("error") else 1
    return f"{np.mean(values):.{digits}f} ({np.std(values, ddof=1):.{digits}f})"


def _fusion(graph: str, clips: Sequence[Clip], iou: float) -> Table:
    alone = Replay(graph, "detect", {"detect.min_coverage": 0})
    found = {"cascade alone": alone, "fused": Replay(graph, "fuse")}
    rows: Table = [("Precision / recall", *(name.capitalize() for name in found))]
    for title, chosen in [*((c.folder.name, [c]) for c in clips), ("pooled", clips)]:
        scores = (pooled({c: _as_tracks(r, c) for c in chosen}, iou) for r in found.values())
        rows.append((title, *(f"{s['precision']:.1f} / {s['recall']:.1f}" for s in scores)))
    return rows


def _as_tracks(replay: Replay, clip: Clip) -> dict[int, Tracks]:
    return {i: Tracks(d.boxes, range(len(d))) for i, d in replay.recorded(clip).items()}

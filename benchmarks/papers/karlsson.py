"""The graphs after Karlsson et al. 2008, and that paper's own comparisons."""

from collections.abc import Sequence

import visiongraph
from visiongraph import Tracks

from ..support.common import Table
from ..support.datasets import FACES, PEOPLE, Clip, compared, pooled, score_table, variant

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
    names = {"PFI": graph, "PF": f"{graph}-pf", "NN": f"{graph}-nn"}
    changed = {
        "PFI, published weights": ("weights", graph, "motion/propose: {params: {evidence: false}}"),
        "PF, colours never updated": ("frozen", f"{graph}-pf", "model: {params: {update: 0}}"),
    }
    graphs = [*names.values(), *(variant(*change) for change in changed.values())]
    rows: Table = [
        ("Sequence", "", "Overlap error", "Distance", "Precision", "Recall", "MOTA", "IDF1")
    ]
    for title, scores in compared(graphs, clips, iou, _SEEDS).items():
        labels = [*names, *changed] if title == "pooled" else names
        for n, (label, own) in enumerate(zip(labels, scores.values(), strict=False)):
            rows.append(("" if n else title, label, *(_spread(own, m) for m in _MEASURES)))
    return rows


def _spread(scores: dict[str, float], measure: str) -> str:
    digits = 3 if measure.endswith("error") else 1
    return f"{scores[measure]:.{digits}f} ({scores[f'{measure}_sd']:.{digits}f})"


def _fusion(graph: str, clips: Sequence[Clip], iou: float) -> Table:
    everywhere = {"detector/detect.min_coverage": 0}
    alone = {clip: _tapped(graph, everywhere, "detector/detect", clip) for clip in clips}
    fused = {clip: _tapped(graph, {}, "detector/fuse", clip) for clip in clips}
    rows: Table = [("Precision / recall", "Cascade alone", "Fused")]
    for title, chosen in [*((c.folder.name, [c]) for c in clips), ("pooled", clips)]:
        scores = (pooled({c: found[c] for c in chosen}, iou) for found in (alone, fused))
        rows.append((title, *(f"{s['precision']:.1f} / {s['recall']:.1f}" for s in scores)))
    return rows


def _tapped(graph: str, params: dict[str, int], node: str, clip: Clip) -> dict[int, Tracks]:
    """A node's detections, as tracks that can be scored."""
    run = visiongraph.load(graph, params).run(clip.source, taps=[node])
    return {r.frame.index: Tracks(r.taps[node].boxes, range(len(r.taps[node]))) for r in run}

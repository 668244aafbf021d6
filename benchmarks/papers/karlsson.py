"""The graphs after Karlsson et al. 2008, and that paper's own comparisons."""

from collections.abc import Sequence

import visiongraph
from visiongraph import Tracks

from ..support.common import Table
from ..support.datasets import (
    FACES,
    PEOPLE,
    Clip,
    cache_folder,
    compared,
    pooled,
    score_table,
    variant,
)

_SEEDS, _PUBLISHED_SEEDS = 8, 3
_MEASURES = ("overlap_error", "distance_error", "precision", "recall", "MOTA", "IDF1")
_HEADINGS = ("Overlap error", "Distance", "Precision", "Recall", "MOTA", "IDF1")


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
    rows: Table = [("Sequence", "", *_HEADINGS)]
    for title, scores in compared(graphs, clips, iou, _SEEDS).items():
        labels = [*names, *changed] if title == "pooled" else names
        for n, (label, own) in enumerate(zip(labels, scores.values(), strict=False)):
            rows.append(("" if n else title, label, *(_spread(own, m) for m in _MEASURES)))
    return rows


def faces_published() -> Table:
    """Table II with the published values, pooled over the clips."""
    graph = "karlsson-faces-paper"
    unguided = "motion/propose: {params: {share: 0}}"
    # Without colours to go by, only time can end a track of NN.
    ending = "manage: {params: {max_unseen_seconds: 0.5}}"
    graphs = {
        "PFI": graph,
        "PF": variant("published-pf", graph, unguided),
        "PF, colours never updated": variant(
            "published-frozen", graph, f"{unguided}, model: {{params: {{update: 0}}}}"
        ),
        "NN": variant(
            "published-nn", graph, f"motion: {{type: track.follow}}, model: null, {ending}"
        ),
    }
    scores = compared(list(graphs.values()), FACES, 0.3, _PUBLISHED_SEEDS)["pooled"]
    return [(f"`{graph}`", *_HEADINGS)] + [
        (label, *(_spread(scores[file], m) for m in _MEASURES)) for label, file in graphs.items()
    ]


def _spread(scores: dict[str, float], measure: str) -> str:
    digits = 3 if measure.endswith("error") else 1
    return f"{scores[measure]:.{digits}f} ({scores[f'{measure}_sd']:.{digits}f})"


def _fusion(graph: str, clips: Sequence[Clip], iou: float) -> Table:
    published = f"{graph}-paper"
    columns = {
        clip: _tapped(published, clip, "detector/detect", "detector/fuse")
        + _tapped(graph, clip, "detector/fuse")
        for clip in clips
    }
    rows: Table = [
        ("Precision / recall", "Cascade alone", f"Fused in `{published}`", f"In `{graph}`")
    ]
    for title, chosen in [*((c.folder.name, [c]) for c in clips), ("pooled", clips)]:
        scores = (pooled({c: columns[c][n] for c in chosen}, iou) for n in range(3))
        rows.append((title, *(f"{s['precision']:.1f} / {s['recall']:.1f}" for s in scores)))
    return rows


def _tapped(graph: str, clip: Clip, *nodes: str) -> list[dict[int, Tracks]]:
    """Each node's detections, as tracks that can be scored."""
    run = visiongraph.load(graph).run(clip.source, taps=nodes, cache=cache_folder().name)
    taps = {result.frame.index: result.taps for result in run}
    return [
        {index: Tracks(own[node].boxes, range(len(own[node]))) for index, own in taps.items()}
        for node in nodes
    ]

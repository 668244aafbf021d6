"""What the outline adds to Bhandarkar's detector, and that paper's total occlusion."""

from contextlib import nullcontext
from unittest.mock import patch

import numpy as np

import visiongraph
from visiongraph import geometry
from visiongraph.labels import read_tracks
from visiongraph.messages.arrays import Array
from visiongraph.scene import Scene, Walker

from ..support.common import Table
from ..support.datasets import FACES, variant
from .critical_size import GRAPHS

_OVERLAP, _EVERY, _SCENES = 0.3, 10, 8
_BEFORE, _HIDDEN = 15, range(40, 49)


def _average_precision(base: str, *, ovals: bool, outline: bool) -> str:
    """Of the detector alone, in the mean over the clips. No threshold has a part in it."""
    inputs = f"tracks: null, segments: {'lines' if ovals else 'null'}"
    file = variant("outline", base, f"detector/detect: {{inputs: {{{inputs}}}}}", "detector")
    graph, precisions = visiongraph.load(file), []
    blind = patch(
        "visiongraph_nodes.detect.skin.node.outlined",
        lambda boxes, *_: (boxes, np.zeros(len(boxes))),
    )
    for clip in FACES:
        truth, ranked, faces = read_tracks(clip.folder / "gt/gt.txt"), [], 0
        frames = slice(None, None, _EVERY)
        with nullcontext() if outline else blind:
            for result in graph.run(clip.source, frames=frames, workers=1):
                labels = truth.get(result.frame.index, visiongraph.Tracks.empty()).boxes
                ranked += _judged(result["tracks"], labels)
                faces += len(labels)
        true = np.array([hit for _, hit in sorted(ranked, key=lambda row: -row[0])], bool)
        precisions.append((true.cumsum() / np.arange(1, len(true) + 1))[true].sum() / faces)
    return f"{100 * np.mean(precisions):.0f}"


def _judged(found: visiongraph.Detections, labels: Array) -> list[tuple[float, bool]]:
    """Each detection's score, and whether it is the best one on some label."""
    is_on = geometry.iou(found.boxes, labels) >= _OVERLAP
    best = {(found.scores + 1e9 * on).argmax() for on in is_on.T if on.any()}
    return [(score, row in best) for row, score in enumerate(found.scores.tolist())]


def outline() -> Table:
    kinds = {
        "Whole regions, as published": (False, False),
        "Ovals, by their contrast alone": (True, False),
        "Ovals, by contrast and outline": (True, True),
    }
    rows: Table = [("Average precision, %", *(f"With the table of `{name}`" for name in GRAPHS))]
    for words, (ovals, lines) in kinds.items():
        rows.append((words, *(_average_precision(g, ovals=ovals, outline=lines) for g in GRAPHS)))
    return rows


def _passing(seed: int) -> Scene:
    """Like the paper's second video: a quick face is wholly behind a slow one for nine frames."""
    slow = Walker([(0, 88, 252), (4, 92, 252)], 220)
    way = (0, 25), (0.6, 25), (1.6, 88), (1.92, 92), (2.92, 155), (4, 155)
    quick = Walker([(time, x, 225) for time, x in way], 190)
    return Scene([slow, quick], frames=100, size=(180, 120), noise=4, light=0, seed=seed)


def _ids_on_faces(graph: str, scene: Scene) -> tuple[Array, Array]:
    """For each frame: the id on each of the two faces or 0, and the number of tracks."""
    ids, counts = np.zeros((len(scene), 2), int), np.zeros(len(scene), int)
    for n, result in enumerate(visiongraph.load(graph).run(scene, fps=scene.fps, workers=1)):
        tracks = result["tracks"]
        counts[n] = len(tracks)
        if len(tracks):
            overlaps = geometry.iou(scene.truth(n)["face_box"], tracks.boxes)
            ids[n] = tracks.ids[overlaps.argmax(axis=1)] * (overlaps.max(axis=1) >= _OVERLAP)
    return ids, counts


def total_occlusion() -> Table:
    """The fourth experiment. All but the first column count within the first."""
    rows: Table = [
        (
            f"Of {_SCENES} scenes",
            "Both tracked before",
            "One track left while hidden",
            "Both tracked after",
            "Front face keeps its id",
            "Hidden face gets a new id",
        )
    ]
    for graph in GRAPHS:
        outcomes = []
        for seed in range(_SCENES):
            ids, counts = _ids_on_faces(graph, _passing(seed))
            before, after = ids[_BEFORE], ids[-1]
            is_new = after[1] and after[1] not in ids[: _HIDDEN.stop]
            facts = True, counts[_HIDDEN.stop - 1] == 1, after.all(), before[0] == after[0], is_new
            outcomes.append(np.array(facts, bool) & before.all())
        rows.append((f"`{graph}`", *map(str, np.sum(outcomes, axis=0))))
    return rows

"""The graphs that run a user's ONNX detector."""

import visiongraph

from ..support.common import Table
from ..support.datasets import FACES, MODELS, PEOPLE, headline, pooled


def accuracy() -> Table:
    rows: Table = [("Graph", "Sequence", "HOTA / MOTA / IDF1")]
    for name, clips, iou in (("people-onnx", PEOPLE, 0.5), ("faces-onnx", FACES, 0.3)):
        graph = visiongraph.load(name, {"model": MODELS[name]})
        results = {clip: clip.tracks(graph) for clip in clips}
        rows.append((f"`{name}`", "pooled", headline(pooled(results, iou))))
        rows += [("", c.folder.name, headline(pooled({c: results[c]}, iou))) for c in clips]
    return rows

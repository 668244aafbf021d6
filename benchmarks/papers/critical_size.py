"""Tables 1 and 2 of Bhandarkar and Luo 2009: the fewest particles that never lose a face."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

import visiongraph
from visiongraph import Detections, Frame, Pipeline, as_node, geometry
from visiongraph.labels import read_tracks
from visiongraph.messages.arrays import Array
from visiongraph.scene import Scene, Walker

from ..support.common import Table, in_processes
from ..support.datasets import FACES, variant

_LEAST_TRUE, _MOST_FALSE = 0.6, 0.2
_SIZES = 3, 5, 8, 12, 20, 60, 100
_SEEDS, _MAY_FAIL = 8, 1
_AMPLE, _FEW, _SHARE_SEEDS = 60, 5, 3
# On Girl: the overlap that counts as following, and the frame from which a face covers hers.
_FOLLOWED, _COVERED_FROM = 0.3, 420
# A walker's head is their face and this much more, in its sizes. Girl's labels are heads too.
_HAIR = -1 / 30, -4 / 34, 1 / 30, 0
Setup = tuple[str, str, str]
# The whole method comes last. Each of the others lacks one of its parts.
SETUPS: list[Setup] = [
    ("genetic", "kalman", "region+shape"),
    ("genetic", "flow", "region"),
    ("condensation", "flow", "region+shape"),
    ("genetic", "flow", "region+shape"),
]
_NAMES = "Kalman in place of flow", "No outline", "No crossover", "The whole method"
GRAPHS = "bhandarkar-paper", "bhandarkar"
# The faces start on their labels, and are never ended. Nodes that a setup does not read are cut.
_VARIANT = """
  detector/detect: {{type: labels, inputs: {{odds: null, tracks: null, segments: null}}}},
  motion/propose:  {{inputs: {{{propose}: null}}, params: {{growth: 0.006, scatter: 0}}}},
  motion/weigh:    {{inputs: {{segments: {weigh}}}}},
  manage: {{params: {{min_probability: 0, confirm_probability: 0, confirm_seconds: 0,
    confirm_hits: 1, max_undetected_seconds: .inf, max_shared: 1}}}}
"""
# The experiment is about the filter, so no teacher has a say. `bhandarkar-paper` has none anyway.
_FIXED_TABLE = (
    "detector/skin: {type: segment.skin_table, inputs: {image: balance}, params: {model: $model}},"
)


@dataclass(frozen=True)
class Footage:
    frames: Sequence[Array]
    faces: Sequence[Array]
    fps: float


@cache
def footage(name: str) -> Footage:
    if name == "Girl":
        truth = read_tracks(FACES[2].folder / "gt/gt.txt")
        return Footage(list(FACES[2].pictures()), [truth[i].boxes for i in sorted(truth)], 30)
    # Like the paper's first video: a quick face goes to and fro behind a slow one, a third hidden.
    slow = Walker([(0, 75, 248), (3, 105, 244), (6, 85, 248)], 200)
    turns = [(0, 25), (1.2, 155), (2, 150), (3, 25), (3.6, 30), (4.6, 155), (6, 40)]
    quick = Walker([(time, x, 209 + 3 * (n % 2)) for n, (time, x) in enumerate(turns)], 190)
    scene = Scene([slow, quick], frames=150, size=(180, 120), noise=4, seed=1)
    faces = [scene.truth(n)["face_box"] for n in range(len(scene))]
    heads = [boxes + np.tile(geometry.sizes(boxes), 2) * _HAIR for boxes in faces]
    return Footage(list(scene), heads, scene.fps)


def graph_for(name: str, setup: Setup, particles: int, base: str = "bhandarkar") -> Pipeline:
    @as_node
    def labels(frame: Frame) -> Detections:
        return Detections.empty() if frame.index else Detections(footage(name).faces[0])

    params = dict(zip(("sampling", "transition", "likelihood"), setup, strict=True))
    unread = "segments" if params["transition"] == "flow" else "flow"
    shape = "null" if params["likelihood"] == "region" else "lines"
    nodes = _FIXED_TABLE * (base == "bhandarkar") + _VARIANT.format(propose=unread, weigh=shape)
    file = variant("critical-size", base, nodes, "manage")
    return visiongraph.load(file, params | {"particles": particles}, nodes=[labels])


def passes(name: str, graph: Pipeline, seed: int) -> Iterator[bool]:
    """For each frame, whether every face's box covers enough of its label, and little else."""
    clip = footage(name)
    with graph.open(fps=clip.fps, seed=seed, workers=1) as stream:
        for frame, faces in zip(clip.frames, clip.faces, strict=True):
            [result] = stream.push(frame)
            boxes, areas = result["tracks"].boxes, geometry.areas(faces)
            if len(boxes) != len(faces):
                yield False
                continue
            shared = geometry.intersections(boxes, faces).diagonal()
            false = geometry.areas(boxes) - shared
            yield bool(((shared > _LEAST_TRUE * areas) & (false < _MOST_FALSE * areas)).all())


def is_enough(name: str, setup: Setup, particles: int, base: str = "bhandarkar") -> bool:
    graph = graph_for(name, setup, particles, base)
    failures = (seed for seed in range(_SEEDS) if not all(passes(name, graph, seed)))
    return len(list(itertools.islice(failures, _MAY_FAIL + 1))) <= _MAY_FAIL


def followed(graph: Pipeline, seed: int, frames: int | None = None) -> float:
    """The share of Girl's frames in which the box is on her head."""
    clip = footage("Girl")
    run = graph.run(clip.frames[:frames], fps=clip.fps, seed=seed, workers=1)
    overlaps = [geometry.iou(r["tracks"].boxes, clip.faces[r.frame.index]) for r in run]
    return float(np.mean([own.max(initial=0) >= _FOLLOWED for own in overlaps]))


def _cells(task: tuple[str, Setup, str]) -> tuple[str, str]:
    """The critical size, and a measure that still tells the setups apart where there is none."""
    name, setup, base = task
    size = next((str(n) for n in _SIZES if is_enough(name, setup, n, base)), "none")
    if name == "Girl":
        graph = graph_for(name, setup, _FEW, base)
        shares = [followed(graph, seed, _COVERED_FROM) for seed in range(_SHARE_SEEDS)]
    else:
        graph = graph_for(name, setup, _AMPLE, base)
        shares = [float(np.mean([*passes(name, graph, seed)])) for seed in range(_SHARE_SEEDS)]
    return size, f"{100 * np.mean(shares):.0f} ({100 * min(shares):.0f} to {100 * max(shares):.0f})"


def _table(name: str, share: str, published: dict[int, str]) -> Table:
    tasks = [(name, SETUPS[row], base) for row in published for base in GRAPHS]
    cells = iter(in_processes(_cells, tasks))
    heading = "", "In the paper", *(text for base in GRAPHS for text in (f"`{base}`", share))
    rows = ((_NAMES[row], size, *next(cells), *next(cells)) for row, size in published.items())
    return [heading, *rows]


def synthetic() -> Table:
    return _table("synthetic", "Frames passed, %", {3: "12", 0: "none", 1: "80", 2: "20"})


def girl() -> Table:
    """With one face, crossover has nothing to trade."""
    return _table("Girl", "Followed, %", {3: "5", 0: "none", 1: "60"})

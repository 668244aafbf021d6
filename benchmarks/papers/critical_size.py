"""Tables 1 and 2 of Bhandarkar and Luo 2009: the fewest particles that never lose a face."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import visiongraph
from visiongraph import Detections, Frame, Pipeline, as_node, geometry
from visiongraph.labels import read_tracks
from visiongraph.messages.arrays import Array
from visiongraph.scene import Scene, Walker

from ..support.common import Table, seconds_of
from ..support.datasets import FACES

_LEAST_TRUE, _MOST_FALSE = 0.6, 0.2
_SIZES = 1, 2, 3, 5, 8, 12, 15, 20, 30, 45, 60, 100, 200, 400
_SEEDS, _MAY_FAIL = 8, 1
_TIMED_SIZE = 60
# On Girl: the overlap that counts as following, the share of frames, and the frame from which
# another face covers hers.
_FOLLOWED, _MOSTLY, _COVERED_FROM = 0.3, 0.9, 420
# A walker's head is their face and this much more, in its sizes. Girl's labels are heads too.
_HAIR = -1 / 30, -4 / 34, 1 / 30, 0
Setup = tuple[str, str, str]
SETUPS: list[Setup] = [
    (sampling, transition, model)
    for transition, model, sampling in itertools.product(
        ("kalman", "flow"), ("region", "region+shape"), ("condensation", "genetic")
    )
]
# The faces start on their labels, and are never ended. Nodes that a setup does not read are cut.
_VARIANT = """
version: 3
extends: bhandarkar
nodes:
  detector/detect: {{type: labels, inputs: {{odds: null, tracks: null, segments: null}}}}
  motion/propose:  {{inputs: {{{propose}: null}}, params: {{growth: 0.006}}}}
  motion/weigh:    {{inputs: {{segments: {weigh}}}}}
  manage:
    params:
      min_probability: 0
      confirm_probability: 0
      confirm_seconds: 0
      confirm_hits: 1
      max_undetected_seconds: .inf
      max_shared: 1
  head: null
outputs: {{tracks: manage}}
"""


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


def graph_for(name: str, setup: Setup, particles: int, adapt: bool = True) -> Pipeline:
    @as_node
    def labels(frame: Frame) -> Detections:
        return Detections.empty() if frame.index else Detections(footage(name).faces[0])

    params = dict(zip(("sampling", "transition", "likelihood"), setup, strict=True))
    unread = "segments" if params["transition"] == "flow" else "flow"
    with TemporaryDirectory() as folder:
        file = Path(folder) / "variant.yaml"
        shape = "null" if params["likelihood"] == "region" else "lines"
        file.write_text(_VARIANT.format(propose=unread, weigh=shape))
        more = {"particles": particles} | ({} if adapt else {"adapted.weight": 0})
        return visiongraph.load(file, params | more, nodes=[labels])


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


def is_enough(name: str, setup: Setup, particles: int, adapt: bool = True) -> bool:
    graph = graph_for(name, setup, particles, adapt)
    return _with_most_seeds(lambda seed: all(passes(name, graph, seed)))


def _with_most_seeds(succeeds: Callable[[int], bool]) -> bool:
    failures = (seed for seed in range(_SEEDS) if not succeeds(seed))
    return len(list(itertools.islice(failures, _MAY_FAIL + 1))) <= _MAY_FAIL


def _synthetic_row(setup: Setup) -> tuple[str, ...]:
    name = "synthetic"
    size = next((str(n) for n in _SIZES if is_enough(name, setup, n)), "none")
    graph, passed = graph_for(name, setup, _TIMED_SIZE), list[bool]()
    seconds = seconds_of(lambda: passed.extend([*passes(name, graph, 0), *passes(name, graph, 1)]))
    return (*setup, size, f"{100 * sum(passed) / len(passed):.0f}", f"{len(passed) / seconds:.0f}")


def synthetic() -> Table:
    heading = (
        "Sampling",
        "Transition",
        "Model",
        "Critical size",
        "Frames passed, %",
        "Frames a second",
    )
    with ProcessPoolExecutor() as processes:
        return [heading, *processes.map(_synthetic_row, SETUPS)]


def followed(graph: Pipeline, seed: int, frames: int | None = None) -> float:
    """The share of Girl's frames in which the box is on her head."""
    clip = footage("Girl")
    run = graph.run(clip.frames[:frames], fps=clip.fps, seed=seed, workers=1)
    overlaps = [geometry.iou(r["tracks"].boxes, clip.faces[r.frame.index]) for r in run]
    return float(np.mean([own.max(initial=0) >= _FOLLOWED for own in overlaps]))


def _girl_row(setup: Setup, adapt: bool) -> tuple[str, ...]:
    def follows(particles: int) -> bool:
        graph = graph_for("Girl", setup, particles, adapt)
        return _with_most_seeds(lambda seed: followed(graph, seed, _COVERED_FROM) >= _MOSTLY)

    sizes = [n for n in _SIZES if 3 <= n <= 100]
    critical = next((str(n) for n in sizes if is_enough("Girl", setup, n, adapt)), "none")
    graph = graph_for("Girl", setup, 30, adapt)
    share = np.mean([followed(graph, seed) for seed in range(_SEEDS // 2)])
    fewest = next((str(n) for n in sizes if follows(n)), "none")
    return (*setup[1:], "adapted" if adapt else "fixed", critical, fewest, f"{100 * share:.0f}")


def girl() -> Table:
    """With one face, crossover has nothing to trade, so one sampling stands for both."""
    heading = "Transition", "Model", "Table", "Critical size", "Fewest that follow", "Followed, %"
    setups = [*SETUPS[1::2], SETUPS[-1]]
    with ProcessPoolExecutor() as processes:
        return [heading, *processes.map(_girl_row, setups, [True] * 4 + [False])]

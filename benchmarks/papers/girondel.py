"""The graphs after Girondel et al. 2004."""

from collections.abc import Sequence
from functools import partial

import cv2
import numpy as np

import visiongraph
from visiongraph import Image, geometry
from visiongraph.draw.overlay import Overlay
from visiongraph.scene import Scene, Walker

from ..support.common import ROOT, Table, in_processes
from ..support.crossings import FPS, crossing, identities_kept
from ..support.datasets import PEOPLE, compared, headline, pooled, score_table

_COMPARED = "girondel", "girondel-overlap", "motion"
_CROSSINGS, _FACE_CROSSINGS = 100, 60
_NO_FACES = {"motion/skin.min_face": 10_000}


def accuracy() -> Table:
    graphs = [*_COMPARED, "girondel-paper"]
    rows, [pets] = score_table(graphs, PEOPLE), compared(graphs, PEOPLE[:1]).values()
    return [*rows, ("Switches on PETS09-S2L1", *(str(pets[name]["IDSW"]) for name in graphs))]


def faces() -> Table:
    """What the faces add."""
    rows: Table = [("PETS09-S2L1", "HOTA / MOTA / IDF1", "Boxes with a face", "Its median height")]
    for name, params in {
        "`girondel`": {},
        "Without faces": _NO_FACES,
    }.items():
        found = PEOPLE[0].tracks(visiongraph.load("girondel", params))
        shares = np.concatenate(
            [
                geometry.sizes(tracks["face_box"])[:, 1] / geometry.sizes(tracks.boxes)[:, 1]
                for tracks in found.values()
                if len(tracks)
            ]
        )
        known = shares[~np.isnan(shares)]
        height = f"{np.median(known):.2f} of the body's" if len(known) else ""
        scores = headline(pooled({PEOPLE[0]: found}))
        rows.append((name, scores, f"{len(known) / len(shares):.0%}", height))
    return rows


def kept(graphs: Sequence[tuple[str, dict[str, int]]], seed: int) -> list[bool]:
    """Whether each graph, with its parameters, keeps every identity in this crossing."""
    scene = crossing(seed)
    frames, truth = list(scene), [scene.truth(index) for index in range(len(scene))]
    runs = (visiongraph.load(*graph).run(frames, fps=FPS, workers=1) for graph in graphs)
    return [identities_kept(truth, [result["tracks"] for result in run]) for run in runs]


def crossings() -> Table:
    """It also draws the strip of modes."""
    _draw_modes()
    graphs: list[tuple[str, dict[str, int]]] = [(name, {}) for name in _COMPARED]
    counts = np.sum(in_processes(partial(kept, graphs), range(_CROSSINGS)), axis=0)
    return [
        (f"Of {_CROSSINGS} crossings", *(f"`{name}`" for name in _COMPARED)),
        ("Every identity kept", *map(str, counts)),
    ]


def face_crossings() -> Table:
    """What the faces add where they are large enough, by the number of people who meet."""
    graphs = [
        (name, params) for name in ("girondel-paper", "girondel") for params in ({}, _NO_FACES)
    ]
    seeds = range(_FACE_CROSSINGS)
    results = np.array(in_processes(partial(kept, graphs), seeds))
    people = np.array([len(crossing(seed).walkers) for seed in seeds])
    rows: Table = [
        (
            "Every identity kept",
            *("Without faces" if params else f"`{name}`" for name, params in graphs),
        )
    ]
    for count in (2, 3):
        own = results[people == count]
        rows.append((f"{len(own)} crossings of {count} people", *map(str, own.sum(axis=0))))
    return rows


def _draw_modes() -> None:
    """Fig. 3."""
    near = Walker([(0.2, -50, 275), (5.2, 690, 275)], 230)
    far = Walker([(0.2, 690, 250), (5.2, -50, 250)], 190)
    frames = list(Scene([near, far], frames=100, size=(640, 300), seed=3))
    results = list(visiongraph.load("girondel").run(frames, taps=["link.people"]))
    strip = []
    for index in (54, 62, 66, 73, 81):
        shown = {"blobs": results[index].taps["link.people"], "tracks": results[index]["tracks"]}
        strip.append(
            Overlay().draw(results[index].frame, Image(frames[index]), shown)[15:, 185:470]
        )
    cv2.imwrite(str(ROOT / "docs/images/girondel-modes.jpg"), np.hstack(strip))

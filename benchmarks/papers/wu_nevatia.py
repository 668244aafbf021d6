"""The graphs after Wu and Nevatia 2007, and that paper's own comparisons."""

import json
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment

import visiongraph
from visiongraph import Detections, Image, geometry, run_node
from visiongraph.draw.chart import Axis, Chart, Line, svg
from visiongraph.graph import build_graph
from visiongraph.labels import read_tracks
from visiongraph.labels.write import mot_rows
from visiongraph.media.sequence import read_info, write_info
from visiongraph.messages.arrays import Array
from visiongraph.runtime.threads import limited_libraries
from visiongraph_nodes.detect import Cascade, Edgelets, VerifyParts
from visiongraph_nodes.fuse import Parts
from visiongraph_nodes.learn.validation import FALSE_ALARMS, curve
from visiongraph_nodes.models.file import SHIPPED
from visiongraph_nodes.people.body import ASPECT, PARTS, body_boxes, part_numbers

from ..accuracy.ordinary import run_clip
from ..accuracy.tracking import PEERS, peer_tracks
from ..support.boxes import judged
from ..support.common import DATA, ROOT, Table, in_turns, seconds_of, speed_ratio
from ..support.datasets import (
    PEOPLE,
    Clip,
    compared,
    headline,
    pooled,
    score_table,
    tracks_of,
    variant,
)
from ..support.people_peers import Hog, StockCascade

_PETS, _CAVIAR, _TUD, _ = PEOPLE
GRAPHS = "wu-nevatia-paper", "wu-nevatia"
COUNTS = {
    "People": "trajectories",
    "Mostly tracked": "mostly_tracked",
    "Mostly lost": "mostly_lost",
    "Fragments": "fragments",
    "False tracks": "false_trajectories",
    "Switches": "IDSW",
}
"""The paper's five criteria, after the number of people."""
_LEAST_WIDTH = 24
_THRESHOLDS = np.arange(1, 20) / 20
_COLOURS = [
    "#4de3e3",
    "#ffffff",
    "#ffd54a",
    "#ff6b6b",
    "#c792ea",
    "#5aa9ff",
    "#ff9f43",
    "#4cd97b",
    "#9aa4b2",
]


def accuracy() -> Table:
    return score_table(["wu-nevatia", "wu-nevatia-full-body", "wu-nevatia-paper"], PEOPLE)


def variants() -> Table:
    """What the network adds, and what the lone parts add to a more lenient combination."""
    changes = {
        "no-network": "detector/second_look: null, manage: {params: {min_score: 0.93}}, "
        "detector/combine: {inputs: {responses: detect}, params: {beta: 1, min_lone_score: 0.8}}, "
        "refine/confirm: {params: {min_confidence: 0.8}}",
        "no-lone-parts": "detector/combine: {params: {beta: 1, min_lone_score: 1}}, "
        "manage: {params: {min_score: 0.93}}, refine/confirm: {params: {min_confidence: 0.8}}",
    }
    titles = "`wu-nevatia`", "Without the network", "Without lone parts"
    files = [variant(name, "wu-nevatia", nodes) for name, nodes in changes.items()]
    scores = compared(["wu-nevatia", *files], PEOPLE)["pooled"]
    return [
        ("Pooled", "HOTA / MOTA / IDF1"),
        *zip(titles, map(headline, scores.values()), strict=True),
    ]


def speed() -> Table:
    frames, hog = list(replace(_PETS, most_frames=100).pictures()), Hog()
    graph = visiongraph.load("wu-nevatia")
    graph.open().close()
    with limited_libraries(workers=1):
        ours, theirs = in_turns(
            3,
            lambda: seconds_of(lambda: deque(graph.run(frames, fps=7, workers=1), 0)),
            # Its time hardly depends on what a frame shows.
            lambda: 5 * seconds_of(lambda: deque(map(hog, frames[::5]), 0)),
        )
    times = (f"{1000 * seconds / len(frames):.0f} ms" for seconds in (ours, theirs))
    return [
        ("`wu-nevatia`, tracking included", "OpenCV's HOG alone", "Ratio"),
        (*times, speed_ratio(ours, theirs)),
    ]


def side_views() -> Table:
    rows: Table = [("TUD-Campus", "HOTA / MOTA / IDF1")]
    rows.append(("`wu-nevatia`", headline(pooled({_TUD: tracks_of("wu-nevatia", _TUD)}))))
    with TemporaryDirectory() as scratch:
        clip = Clip(Path(scratch), "hog.txt")
        clip.source.parent.mkdir()
        clip.source.write_text(
            "".join(mot_rows(*row) for row in enumerate(map(Hog(), _TUD.pictures())))
        )
        write_info(clip.folder, read_info(_TUD.folder).fps or 25, len(_TUD.frames), (640, 480))
        scores = {name: pooled({_TUD: peer_tracks(name, [clip])[clip]}) for name in PEERS}
    best = max(scores, key=lambda name: scores[name]["HOTA"])
    return [*rows, (f"HOG with {best}, the best of the five peers", headline(scores[best]))]


def detection_rates(clip: Clip, found: Mapping[int, Array]) -> tuple[float, float]:
    """The percentage of people who are found, and the false alarms a frame."""
    truth = read_tracks(clip.folder / "gt/gt.txt")
    labelled = [truth[i].boxes if i in truth else np.empty((0, 4)) for i in found]
    hits, alarms, people = judged([Detections(b) for b in found.values()], labelled, _LEAST_WIDTH)
    return 100 * len(hits) / people, len(alarms) / len(found)


def before_and_after() -> Table:
    """Table 4."""
    detect, combine = taps = "detector/detect", "detector/combine"
    stages: dict[str, Callable[[visiongraph.Result], Array]] = {
        "Full-body detector, at a score of 0.5": lambda r: (
            bodies_of(r.taps[detect], PARTS[0], 0.5).boxes
        ),
        "Combined detector": lambda r: r.taps[combine].boxes,
        "After tracking": lambda r: r["tracks"].boxes,
    }
    size = read_info(_CAVIAR.folder).size
    assert size
    runs = [list(visiongraph.load(graph).run(_CAVIAR.source, taps=taps)) for graph in GRAPHS]
    rows: Table = [("% detected, at false alarms a frame", *(f"`{graph}`" for graph in GRAPHS))]
    for name, boxes in stages.items():
        found = ({r.frame.index: geometry.clip(boxes(r), size) for r in run} for run in runs)
        rates = (detection_rates(_CAVIAR, own) for own in found)
        rows.append((name, *(f"{rate:.1f} at {alarms:.2f}" for rate, alarms in rates)))
    return rows


def single_part() -> Table:
    """Table 6."""
    alone = variant("paper-full-body", GRAPHS[0], "detector: {params: {parts: [full_body]}}")
    graphs = {"`wu-nevatia-paper`, full body alone": alone}
    graphs |= {f"`{name}`": name for name in (GRAPHS[0], "wu-nevatia-full-body", GRAPHS[1])}
    rows: Table = [("", *COUNTS)]
    for title, graph in graphs.items():
        scores = pooled({clip: tracks_of(graph, clip) for clip in PEOPLE})
        rows.append((title, *(str(scores[count]) for count in COUNTS.values())))
    return rows


def cut_off() -> Table:
    """The everyday clips whose people are cut off by the picture's edge, a table or a counter."""
    rows: Table = [("People found", *(f"`{graph}`" for graph in GRAPHS))]
    for clip in ("meeting", "checkouts"):
        outcomes = (run_clip(visiongraph.load(graph), clip, "person") for graph in GRAPHS)
        rows.append((clip, *(f"{own.found} of {own.found + own.missed}" for own in outcomes)))
    return rows


def ways() -> Table:
    names = "combined", "part", "mean shift", "prediction"
    rows: Table = [("% of the true boxes", *map(str.capitalize, names), "Parts, % of the detected")]
    cases = {f"`wu-nevatia`, {clip.folder.name}": ("wu-nevatia", [clip]) for clip in PEOPLE}
    cases |= {f"`{graph}`, pooled": (graph, PEOPLE) for graph in ("wu-nevatia", "wu-nevatia-paper")}
    for title, (graph, clips) in cases.items():
        counts = Counter(way for clip in clips for way in _true_ways(graph, clip))
        shares = [counts[name] / counts.total() for name in names]
        rows.append((title, *(f"{100 * s:.0f}" for s in (*shares, shares[1] / sum(shares[:2])))))
    return rows


def _true_ways(graph: str, clip: Clip) -> Iterator[str]:
    """What placed each box that is matched to a labelled person, at an overlap of 0.5."""
    truth = read_tracks(clip.folder / "gt/gt.txt")
    for index, tracks in tracks_of(graph, clip).items():
        if len(tracks) and index in truth:
            people = truth[index][truth[index].confidence > 0]
            fits = geometry.iou(tracks.boxes, people.boxes) >= 0.5
            rows, columns = linear_sum_assignment(fits, maximize=True)
            yield from tracks["carried_by"][rows[fits[rows, columns]]]


def validation() -> Table:
    """What the trainer stored in the shipped models."""
    rows: Table = [("% found, at false alarms a picture", *(f"{rate:g}" for rate in FALSE_ALARMS))]
    for kind in ("edgelets", "verifier", "haar"):
        about = json.loads(str(np.load(SHIPPED / f"people-{kind}.npz")["about"]))
        rows += [
            (f"{kind}, `{part}`", *map(str, shares)) for part, shares in about["curves"].items()
        ]
    return rows


def curves() -> Table:
    """Fig. 19 and 23. It also draws them."""
    rows: Table = [
        ("% found, at false alarms a picture", "Penn-Fudan, 0.1", "1", "CAVIAR, 0.1", "1")
    ]
    sets, charts, measured = _still_sets(), [], {}
    for title, (labelled, zoom, least_width) in sets.items():
        pictures, boxes = zip(*labelled, strict=True)
        for name, found in _detections(list(pictures), zoom).items():
            outcome = judged(_cut(found, pictures), boxes, least_width)
            measured[title, name] = curve(*outcome, len(pictures))
        names = [name for of_set, name in measured if of_set == title]
        lines = [
            Line(name, colour, np.column_stack([FALSE_ALARMS, measured[title, name]]))
            for name, colour in zip(names, _COLOURS, strict=True)
        ]
        alarms = Axis("false alarms a picture", FALSE_ALARMS[0], FALSE_ALARMS[-1], logarithmic=True)
        charts.append(Chart(title, alarms, Axis("% found", 0, 100), lines))
    (ROOT / "docs/images/people-curves.chart.svg").write_text(svg(charts, legend=True))
    at = [FALSE_ALARMS.index(rate) for rate in (0.1, 1.0)]
    return rows + [(n, *(str(measured[title, n][k]) for title in sets for k in at)) for n in names]


def _still_sets() -> dict[str, tuple[list[tuple[Array, Array]], float, int]]:
    """Each set's pictures with their boxes, its zoom, and the least width of a person."""
    truth = read_tracks(_CAVIAR.folder / "gt/gt.txt")
    corridor = [
        (p, truth[i].boxes) for i, p in enumerate(_CAVIAR.pictures()) if i % 5 == 0 and i in truth
    ]
    return {"Penn-Fudan": (_penn_fudan(), 1.0, 0), "CAVIAR": (corridor, 1.5, _LEAST_WIDTH)}


def combining() -> Table:
    """Fig. 19 and 23 with each graph's own values: the full body alone, and all parts."""
    rates = 0.1, 0.3, 1.0
    cells: dict[str, list[str]] = {}
    for labelled, zoom, least_width in _still_sets().values():
        pictures, boxes = zip(*labelled, strict=True)
        for name, settings in _operating_points(list(pictures), zoom).items():
            outcomes = [judged(_cut(found, pictures), boxes, least_width) for found in settings]
            if len(outcomes) == 1:
                shares = [curve(*outcomes[0], len(boxes))[FALSE_ALARMS.index(r)] for r in rates]
            else:
                shares = [best_share(outcomes, rate * len(boxes)) for rate in rates]
            cells.setdefault(name, []).extend(f"{share:.1f}" for share in shares)
    heading = "Penn-Fudan, 0.1", "0.3", "1", "CAVIAR, 0.1", "0.3", "1"
    rows: Table = [("% found, at false alarms a picture", *heading)]
    return rows + [(name, *own) for name, own in cells.items()]


def _cut(found: Sequence[Detections], pictures: Sequence[Array]) -> list[Detections]:
    """The labels end at the picture's edge, so a whole body would miss someone who is cut off."""
    return [
        Detections(geometry.clip(own.boxes, (p.shape[1], p.shape[0])), own.scores)
        for own, p in zip(found, pictures, strict=True)
    ]


def best_share(outcomes: Sequence[tuple[Array, Array, int]], most_alarms: float) -> float:
    """The most that any setting finds within so many false alarms, in percent."""
    allowed = (
        len(hits) / people for hits, alarms, people in outcomes if len(alarms) <= most_alarms
    )
    return 100 * max(allowed, default=0)


def _operating_points(pictures: list[Array], zoom: float) -> dict[str, list[Sequence[Detections]]]:
    """For each row of the table, the detections in all pictures at each of its settings."""
    paper, ours = (build_graph(graph).nodes for graph in GRAPHS)
    images, sizes = _images(pictures, zoom), [(p.shape[1], p.shape[0]) for p in pictures]

    def combined(
        params: Any, responses: list[Detections], limits: Array, output: str = "out"
    ) -> list[Any]:
        each = (
            run_node(Parts(**params), ({"responses": r[r.scores >= x]} for x in limits), size=size)
            for r, size in zip(responses, sizes, strict=True)
        )
        return [[getattr(one, output) for one in setting] for setting in zip(*each, strict=True)]

    published = dict(paper["detector/detect"].params)
    least = np.array([published.pop("min_score")])
    theirs = [found.out for found in run_node(Edgelets(**published), images)]
    raw = run_node(Edgelets(**ours["detector/detect"].params), images)
    again = (one | {"responses": found.out} for one, found in zip(images, raw, strict=True))
    verified = run_node(VerifyParts(**ours["detector/second_look"].params), again)
    by_paper, by_us = paper["detector/combine"].params, ours["detector/combine"].params
    return {
        "`wu-nevatia-paper`, full body": [[bodies_of(r, "full_body") for r in theirs]],
        "combined, ranked by likelihood": combined(by_paper, theirs, least),
        "combined, by the detectors' threshold": combined(by_paper, theirs, _THRESHOLDS),
        "`wu-nevatia`, full body": [[bodies_of(r, "full_body") for r in verified]],
        "combined": combined(by_us, verified, np.zeros(1)),
        "combined, with the lone parts": combined(by_us, verified, np.zeros(1), "with_parts"),
    }


def _images(pictures: list[Array], zoom: float) -> list[dict[str, Any]]:
    return [{"image": Image(cv2.resize(p, None, fx=zoom, fy=zoom), (zoom, zoom))} for p in pictures]


def _detections(pictures: list[Array], zoom: float) -> dict[str, list[Detections]]:
    images = _images(pictures, zoom)
    responses = [found.out for found in run_node(Edgelets(), images)]
    combined = run_node(Parts(), ({"responses": found} for found in responses))
    again = (one | {"responses": found} for one, found in zip(images, responses, strict=True))
    verified = run_node(Parts(), ({"responses": one} for one in run_node(VerifyParts(), again)))
    return {
        "verified, then combined": [found.out for found in verified],
        "combined": [found.out for found in combined],
        **{part: [bodies_of(found, part) for found in responses] for part in PARTS},
        "our Haar cascade": run_node(
            Cascade(model="people", min_neighbours=1, min_size=0.1), images
        ),
        "HOG": list(map(Hog(-0.5), pictures)),
        "stock cascade": list(map(StockCascade(), pictures)),
    }


def bodies_of(responses: Detections, part: str, least: float = 0) -> Detections:
    own = responses[(responses["part"] == part) & (responses.scores >= least)]
    return Detections(body_boxes(own.boxes, part_numbers(own)), own.scores)


@cache
def _penn_fudan() -> list[tuple[Array, Array]]:
    """At half size, with a box of the usual width on each mask."""
    labelled = []
    for file in sorted((DATA / "train/pennfudan").glob("*.jpg")):
        mask = np.asarray(
            cv2.imread(str(file.with_name(f"{file.stem}_mask.png")), cv2.IMREAD_GRAYSCALE)
        )
        people = [np.nonzero(mask == value) for value in np.unique(mask)[1:]]
        rows = [
            (x.mean(), (y.min() + y.max()) / 2, ASPECT * np.ptp(y), np.ptp(y)) for y, x in people
        ]
        pixels = cv2.resize(np.asarray(cv2.imread(str(file))), None, fx=0.5, fy=0.5)
        labelled.append((pixels, geometry.from_cxcywh(np.array(rows) / 2)))
    return labelled

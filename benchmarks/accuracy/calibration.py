"""Fits what makes scores and confidences probabilities, on clips of training pictures."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import expit
from scipy.stats import mannwhitneyu

import visiongraph
from visiongraph import Detections, Status, Tracks, geometry
from visiongraph.errors import muted
from visiongraph.graph import build_graph
from visiongraph.labels import read_tracks
from visiongraph.media.sequence import read_info
from visiongraph.messages.arrays import Array
from visiongraph_nodes.detect.blobs import blob_features
from visiongraph_nodes.models import score_curves
from visiongraph_nodes.models.score_curves import Curve, log_odds

from ..support import pasted
from ..support.common import Table, in_processes
from ..support.datasets import PEOPLE, Clip, variant
from .mixing import CHOSEN_ON, OVERLAPS, TRACKERS

_CLIPS, _BINS = 30, 10


class Detector(NamedTuple):
    part: str
    subject: str
    raw: str
    """The changes that give all its detections, with their raw scores."""
    curve: Curve = Curve(1, 0)
    every: int = 5
    """The stride in frames. A stateless detector gains little from nearly equal frames."""


def _raw(node: str, more: str = "") -> str:
    return f"{node}: {{params: {{calibrated: false{', ' * bool(more)}{more}}}}}"


_FAINT_MAXIMA = "maxima: {params: {min_probability: 0.1}}"
_WHOLE_REGIONS = (
    "skin: {type: segment.skin_table, inputs: {image: balance}, params: {model: skin}}, "
    "detect: {inputs: {segments: null}, params: {calibrated: false, "
    "min_score: 0, model: skin, seed_threshold: 1.2, grow_threshold: 0.2, min_size: 0.1}}"
)
DETECTORS = {
    "detect.cascade, people": Detector(
        "cascade-people", "people", _raw("detect"), score_curves.PEOPLE_CASCADE, 1
    ),
    "fuse.parts": Detector("edgelet", "people", _raw("combine"), score_curves.COMBINED_PARTS),
    "detect.yolo": Detector("yolo", "people", _raw("detect", "min_score: 0.1"), score_curves.YOLO),
    "detect.cascade, faces": Detector(
        "cascade-faces", "faces", _raw("detect"), score_curves.FACE_CASCADE
    ),
    "detect.wavelets": Detector(
        "wavelet", "faces", f"{_raw('map')}, {_FAINT_MAXIMA}", score_curves.WAVELETS
    ),
    "detect.skin_regions, ovals": Detector(
        "skin", "faces", _raw("detect", "min_score: 0"), score_curves.SKIN_OVALS
    ),
    "detect.skin_regions, whole": Detector(
        "skin", "faces", _WHOLE_REGIONS, score_curves.SKIN_REGIONS
    ),
    "detect.yunet": Detector(
        "yunet", "faces", _raw("detect", "min_score: 0.3"), score_curves.YUNET
    ),
}


@cache
def _training_clips(subject: str) -> list[tuple[list[Array], list[Tracks]]]:
    return list(pasted.clips(subject, _CLIPS))


def are_right(found: Detections | Tracks, order: Array, truth: Tracks, least: float) -> Array:
    """Mark the true positives. Each true box goes to the first in this order with enough IoU."""
    overlaps, right = geometry.iou(found.boxes, truth.boxes), np.zeros(len(found), bool)
    for row in order:
        if overlaps[row].max(initial=0) >= least:
            right[row], overlaps[:, overlaps[row].argmax()] = True, 0
    return right


def regressed(features: Array, right: Array, bounds: Any = None) -> Array:
    """Fit a logistic regression, and return its weights."""
    signs = 2 * right - 1

    def loss(weights: Array) -> float:
        return float(np.logaddexp(0, -signs * (features @ weights)).mean())

    return np.asarray(minimize(loss, np.zeros(features.shape[1]), bounds=bounds).x)


def fitted(scores: Array, right: Array) -> Curve:
    """Fit Platt scaling by maximum likelihood, with a slope of at least 0."""
    features = np.column_stack([log_odds(scores), np.ones(len(scores))])
    return Curve(*regressed(features, right, [(0, None), (None, None)]))


def error(probabilities: Array, right: Array) -> float:
    """Return the expected calibration error (ECE) over ten bins of equal size, in per cent."""
    bins = np.array_split(np.argsort(probabilities, kind="stable"), _BINS)
    return 100 * float(np.mean([abs(probabilities[n].mean() - right[n].mean()) for n in bins]))


def _judged(
    detector: Detector,
    clips: list[Any],
    fps: float,
    read: Callable[[Detections, Any], Array] = lambda found, _: found.scores,
) -> tuple[Array, Array]:
    """Run a detector. Return what `read` takes from each detection, and whether it is right."""
    file = variant("raw", f"parts/{detector.part}-detector", detector.raw)
    graph, step = visiongraph.load("mix", {"detector": file}), detector.every
    scores, right = [], []
    for pictures, truths in clips:
        run = graph.run(pictures[::step], fps=fps / step, taps=["detector"], workers=1)
        for result, truth in zip(run, truths[::step], strict=True):
            found = result.taps["detector"]
            scores.append(read(found, result.frame.size))
            right.append(
                are_right(found, np.argsort(-found.scores), truth, OVERLAPS[detector.subject])
            )
    return np.concatenate(scores), np.concatenate(right)


def _real(clip: Clip) -> tuple[list[Any], float]:
    """The start of a labelled clip, in the form of the training clips, and its frame rate."""
    clip, truth = replace(clip, most_frames=400), read_tracks(clip.folder / "gt/gt.txt")
    pictures, truths = list(clip.pictures()), [truth.get(n, Tracks.empty()) for n in clip.frames]
    return [(pictures, truths)], read_info(clip.folder).fps or pasted.FPS


def _detector_row(name: str) -> tuple[str, ...]:
    detector = DETECTORS[name]
    with muted():
        curve = fitted(*_judged(detector, _training_clips(detector.subject), pasted.FPS))
        scores, right = _judged(detector, *_real(CHOSEN_ON[detector.subject]))
    lines = (f"{line.slope:.1f}, {line.offset:.1f}" for line in (curve, detector.curve))
    errors = (f"{error(values, right):.0f}" for values in (scores, detector.curve(scores)))
    node, _, kind = name.partition(",")
    return f"`{node}`{',' * bool(kind)}{kind}", *lines, *errors


def scores_table() -> Table:
    heading = "Node", "Fitted slope, offset", "In use", "Error of raw scores", "Calibrated"
    return [heading, *in_processes(_detector_row, DETECTORS)]


def blobs_table() -> Table:
    """The weights that are fitted, and how those in use do on real footage."""
    detector = Detector("motion", "people", _raw("blobs"), every=1)
    with muted():
        judged: dict[str, Any] = {"Training clips": (_training_clips("people"), pasted.FPS)}
        judged |= {clip.folder.name: _real(clip) for clip in PEOPLE[:3]}
        blobs = {
            name: _judged(detector, clips, fps, blob_features)
            for name, (clips, fps) in judged.items()
        }
    heading = "Clip", "Right, %", "Error of one score for all", "Calibrated", "AUC"
    rows: Table = [(*heading, "Fitted weights")]
    usual = blobs["Training clips"][1].mean()
    for name, (features, right) in blobs.items():
        predicted = expit(features @ score_curves.BLOB_WEIGHTS)
        auc = mannwhitneyu(predicted[right], predicted[~right]).statistic / (
            right.sum() * (~right).sum()
        )
        figures = 100 * right.mean(), 100 * abs(usual - right.mean()), error(predicted, right)
        weights = regressed(features, right) if name == "Training clips" else ()
        cells = (f"{figure:.0f}" for figure in figures)
        rows.append((name, *cells, f"{auc:.2f}", ", ".join(f"{w:.1f}" for w in weights)))
    return rows


def _carried(tracker: str, subject: str) -> tuple[Array, float]:
    """For each reported track without a detection: its last score, the wait, and if it is right."""
    params = {
        "detector": f"parts/cascade-{subject}-detector",
        "tracker": f"parts/{tracker}-tracker",
    }
    half_life = build_graph("mix", params).nodes["tracker/believe"].params["half_life"]
    graph = visiongraph.load("mix", params | {"tracker/manage.show_share": 100})
    rows = [np.empty((0, 3))]
    for pictures, truths in _training_clips(subject):
        run = graph.run(pictures, fps=pasted.FPS, taps=["tracker/manage"], workers=1)
        for result, truth in zip(run, truths, strict=True):
            tracks = result.taps["tracker/manage"]
            if len(tracks := tracks[tracks.status == Status.CONFIRMED]):
                waits = tracks["unseen_seconds"]
                right = are_right(tracks, np.argsort(waits), truth, OVERLAPS[subject])
                last = tracks["carried_confidence"] * 2 ** (waits / half_life)
                rows.append(np.column_stack([last, waits, right])[waits > 0])
    return np.concatenate(rows), half_life


def _tracker_row(tracker: str) -> tuple[str, ...]:
    with muted():
        carried = [_carried(tracker, subject) for subject in OVERLAPS]
    last, waits, right = np.concatenate([rows for rows, _ in carried]).T

    def loss(half_life: float) -> float:
        predicted = (last * 0.5 ** (waits / half_life)).clip(1e-3, 1 - 1e-3)
        return float(-np.log(np.where(right, predicted, 1 - predicted)).mean())

    best = minimize_scalar(loss, bounds=(0.02, 5)).x
    return f"`{tracker}`", f"{best:.2f}", f"{carried[0][1]:g}"


def confidence_table() -> Table:
    columns = [("Half-life in seconds", "Fitted", "In use"), *in_processes(_tracker_row, TRACKERS)]
    return list(zip(*columns, strict=True))

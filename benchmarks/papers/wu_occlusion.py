"""Wu and Nevatia's experiments on occlusion: Tables 2 and 8."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, islice, pairwise
from typing import NamedTuple

import numpy as np

import visiongraph
from visiongraph import Detections, Tracks, geometry
from visiongraph.evaluate.matched import matchings
from visiongraph.evaluate.pairing import PEDESTRIAN, best_pairs, has_mot17_classes, pair_up
from visiongraph.labels import read_tracks
from visiongraph.media.sequence import read_info
from visiongraph.messages.arrays import Array

from ..support.common import Table
from ..support.datasets import PEOPLE, tracks_of
from .wu_nevatia import GRAPHS, bodies_of

_PETS, _, _, _MOT17 = PEOPLE
# The paper calls someone occluded from a quarter, and fully occluded from nine tenths.
_DEGREES = (0, 0.25, 0.5, 0.75, 0.9)
# The paper allows 19 false alarms on 54 frames. Every tenth frame makes 53.
_STRIDE, _FALSE_ALARMS = 10, 19
# MOT17's labels of poles and other things, which are no excuse for a detection.
_OCCLUDERS = (9, 10, 11)
# The paper's 50 frames, at CAVIAR's rate.
_LONG_SECONDS = 2
_SIGN = np.array([[413.0, 203, 445, 243]])
"""The sign on the lamp post in PETS09-S2L1 (model-labelled)."""
_KINDS = ("Short, scene", "Long, scene", "Short, person", "Long, person")


class Labels(NamedTuple):
    boxes: Array
    hidden: Array
    """The occluded share of each person, or NaN for one who counts for nothing."""


def found_by_degree(
    found: Sequence[Detections], truth: Sequence[Labels], false_alarms: int
) -> tuple[Array, Array]:
    """For each degree, the people who are found at so many false alarms, and all the people."""
    hits, alarms = [], []
    for detections, (boxes, _) in zip(found, truth, strict=True):
        overlaps = geometry.iou(boxes, detections.boxes)
        # The best scores are matched first, each to the person whom it fits best.
        people, taken = best_pairs((overlaps >= 0.5) * (1 + detections.scores + 1e-9 * overlaps))
        scores = np.full(len(boxes), -np.inf)
        scores[people] = detections.scores[taken]
        hits += scores.tolist()
        alarms += np.delete(detections.scores, taken).tolist()
    limit = max(sorted(alarms, reverse=True)[false_alarms:], default=-np.inf)
    hidden = np.concatenate([labels.hidden for labels in truth])
    is_found = np.array(hits) > limit
    return np.histogram(hidden[is_found], _DEGREES)[0], np.histogram(hidden, _DEGREES)[0]


def _mot17_labels() -> Iterator[Labels]:
    rows = np.loadtxt(_MOT17.folder / "gt/gt.txt", delimiter=",")
    rows, size = rows[~np.isin(rows[:, 7], _OCCLUDERS)], read_info(_MOT17.folder).size
    assert size
    for index in _MOT17.frames[::_STRIDE]:
        own = rows[rows[:, 0] == index + 1]
        boxes = geometry.from_xywh(own[:, 2:6] - (1, 1, 0, 0))
        # The labelled visibility also falls at the picture's edge.
        counted = (own[:, 7] == PEDESTRIAN) & (geometry.clip(boxes, size) == boxes).all(axis=1)
        yield Labels(boxes, np.where(counted, 1 - own[:, 8], np.nan))


def degrees() -> Table:
    """Table 2."""
    truth, rows = list(_mot17_labels()), []
    pictures = list(islice(_MOT17.pictures(), 0, None, _STRIDE))
    for graph, responses in zip(GRAPHS, ("detector/detect", "detector/second_look"), strict=True):
        taps = responses, "detector/combine"
        results = [result.taps for result in visiongraph.load(graph).run(pictures, taps=taps)]
        for name, found in {
            "full body": [bodies_of(result[responses], "full_body") for result in results],
            "combined": [result["detector/combine"] for result in results],
        }.items():
            hits, people = found_by_degree(found, truth, _FALSE_ALARMS)
            rows.append((f"`{graph}`, {name}", *(f"{share:.0f}" for share in 100 * hits / people)))
    heading = (f"{100 * low:.0f} to {high:.0%}" for low, high in pairwise(_DEGREES))
    return [("% found, of those occluded by", *heading), ("People", *map(str, people)), *rows]


class _Sighting(NamedTuple):
    by_scene: float
    by_person: float
    track: int | None


def _sightings(
    truth: Mapping[int, Tracks], found: Mapping[int, Tracks], scenery: Array
) -> dict[int, list[_Sighting]]:
    """For each person and each of their frames: the most that one box hides, and their track."""
    paired = pair_up(truth, found, has_mot17_classes(truth, ""))
    tracks = {
        (frame.index, person): track
        for frame, rows, columns, _ in matchings(paired, 0.5)
        for person, track in zip(frame.true_ids[rows], frame.found_ids[columns], strict=True)
    }
    lives: dict[int, list[_Sighting]] = {}
    for frame in sorted([*paired.frames, *paired.one_sided], key=lambda frame: frame.index):
        boxes = frame.true_boxes
        nearer = boxes[:, 3] > boxes[:, 3:]
        covers = (
            geometry.intersections(boxes, scenery),
            geometry.intersections(boxes, boxes) * nearer,
        )
        shares = (cover.max(axis=1, initial=0) / geometry.areas(boxes) for cover in covers)
        for person, by_scene, by_person in zip(frame.true_ids, *shares, strict=True):
            track = tracks.get((frame.index, person))
            lives.setdefault(person, []).append(_Sighting(by_scene, by_person, track))
    return lives


def occlusion_events(
    truth: Mapping[int, Tracks], found: Mapping[int, Tracks], scenery: Array, fps: float
) -> Iterator[tuple[str, bool]]:
    """Each event's kind, and whether one track has the person before and after, and none else."""
    for life in _sightings(truth, found, scenery).values():
        runs = [list(run) for _, run in groupby(life, _is_occluded)]
        for before, during, after in zip(runs, runs[1:], runs[2:], strict=False):
            if _is_occluded(during[0]):
                by_scene, by_person, tracks = zip(*during, strict=True)
                length = "Long" if len(during) > _LONG_SECONDS * fps else "Short"
                cause = "scene" if sum(by_scene) > sum(by_person) else "person"
                ends = {before[-1].track, after[0].track}
                yield f"{length}, {cause}", None not in ends and len({*ends, *tracks} - {None}) == 1


def _is_occluded(sighting: _Sighting) -> bool:
    return max(sighting.by_scene, sighting.by_person) >= _DEGREES[1]


def events() -> Table:
    """Table 8."""
    rows: Table = [("Tracked through, of all events", *_KINDS, "All")]
    for graph in GRAPHS:
        kept, every = Counter[str](), Counter[str]()
        for clip in PEOPLE:
            truth, fps = read_tracks(clip.folder / "gt/gt.txt"), read_info(clip.folder).fps
            assert fps
            scenery = _SIGN if clip == _PETS else np.empty((0, 4))
            for kind, is_kept in occlusion_events(truth, tracks_of(graph, clip), scenery, fps):
                every.update([kind, "All"])
                kept.update([kind, "All"] * is_kept)
        rows.append((f"`{graph}`", *(f"{kept[k]} of {every[k]}" for k in (*_KINDS, "All"))))
    return rows

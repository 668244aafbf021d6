"""Writes "CVAT for video 1.1". Every box is a key frame, so none moves."""

import re
from collections.abc import Iterator
from itertools import count, pairwise
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from ....text import write_text
from .collected import Collected

_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_CONFIDENCE = (
    "<attribute><name>confidence</name><mutable>True</mutable><input_type>text</input_type>"
    "<default_value>1</default_value><values>1</values></attribute>"
)


def write_cvat(collected: Collected, path: Path) -> None:
    numbers, names = collected.classes(first=0)
    names = {number: _NOT_IN_XML.sub("?", name) for number, name in names.items()}
    last = max([collected.length or 0, *(shot.number + 1 for shot in collected.shots[-1:])]) - 1
    lines = ['<?xml version="1.0" encoding="utf-8"?>', "<annotations>", "  <version>1.1</version>"]
    lines += _meta(collected, list(names.values()), last)
    for id, (kind, boxes) in _tracks(collected, last).items():
        lines += [
            f'  <track id="{id}" label={quoteattr(names[numbers[kind]])} source="auto">',
            *boxes,
            "  </track>",
        ]
    write_text(path, "\n".join([*lines, "</annotations>", ""]))


def _meta(collected: Collected, names: list[str], last: int) -> Iterator[str]:
    attributes = _CONFIDENCE * collected.has_scores
    yield f"  <meta><task><size>{last + 1}</size><mode>interpolation</mode>"
    frames = [shot.number for shot in collected.shots] or [0, last]
    yield f"    <start_frame>{frames[0]}</start_frame><stop_frame>{frames[-1]}</stop_frame>"
    steps = {later.number - earlier.number for earlier, later in pairwise(collected.shots)}
    if len(steps) == 1 and (step := steps.pop()) > 1:
        yield f"    <frame_filter>step={step}</frame_filter>"
    yield "    <labels>"
    for name in names:
        yield (
            f"      <label><name>{escape(name)}</name><attributes>{attributes}</attributes></label>"
        )
    yield "    </labels>"
    if size := next((shot.size for shot in collected.shots), None):
        yield (
            f"    <original_size><width>{size[0]}</width><height>{size[1]}</height></original_size>"
        )
    yield "  </task></meta>"


def _tracks(collected: Collected, last: int) -> dict[int, tuple[int, list[str]]]:
    """The last class of each, and its boxes. CVAT goes on showing a track until it is `outside`."""
    tracks: dict[int, tuple[int, list[str]]] = {}
    unused = count(
        max((int(shot.rows["id"].max(initial=0)) for shot in collected.shots), default=0)
    )
    has_scores, shown = collected.has_scores, dict[int, tuple[list[float], float]]()

    def add(id: int, frame: int, corners: list[float], score: float, *, outside: bool) -> None:
        place = 'xtl="{:.2f}" ytl="{:.2f}" xbr="{:.2f}" ybr="{:.2f}"'.format(*corners)
        state = f'frame="{frame}" keyframe="1" outside="{outside:d}" occluded="0"'
        note = f'<attribute name="confidence">{score:.4g}</attribute>' * has_scores
        tracks[id][1].append(f'    <box {state} {place} z_order="0">{note}</box>')

    for shot in collected.shots:
        before, shown = shown, {}
        for given, corners, score, kind in collected.boxes(shot):
            # Its ids count from 0. A detection is a track of one frame.
            id = next(unused) if given == -1 else given - 1
            tracks[id], shown[id] = (kind, tracks.get(id, (kind, []))[1]), (corners, score)
            add(id, shot.number, corners, score, outside=False)
        for id in before.keys() - shown.keys():
            add(id, shot.number, *before[id], outside=True)
    # It refuses a frame beyond the video's end.
    for id, own in shown.items() if shown and collected.shots[-1].number < last else ():
        add(id, collected.shots[-1].number + 1, *own, outside=True)
    return dict(sorted(tracks.items()))

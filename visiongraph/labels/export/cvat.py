"""Writes "CVAT for video 1.1". Every box is a key frame, so none moves."""

import json
import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import count, pairwise, zip_longest
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from ...text import write_text
from .collected import Collected

_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_ATTRIBUTE = (
    "<attribute><name>{0}</name><mutable>True</mutable><input_type>text</input_type>"
    "<default_value>{1}</default_value><values>{1}</values></attribute>"
)


def write_cvat(collected: Collected, path: Path) -> None:
    numbers, names = collected.classes(first=0)
    names = {number: _as_text(name) for number, name in names.items()}
    frames = collected.frames or [shot.number for shot in collected.shots]
    last = max([collected.length or 0, *(index + 1 for index in frames[-1:])]) - 1
    lines = ['<?xml version="1.0" encoding="utf-8"?>', "<annotations>", "  <version>1.1</version>"]
    lines += _meta(collected, list(names.values()), frames, last)
    for id, (kind, boxes) in _tracks(collected, frames, last).items():
        label = quoteattr(names[numbers[kind]])
        lines += [f'  <track id="{id}" label={label} source="auto">', *boxes, "  </track>"]
    write_text(path, "\n".join([*lines, "</annotations>", ""]))


def _as_text(value: object) -> str:
    return _NOT_IN_XML.sub("?", value if isinstance(value, str) else json.dumps(value))


def _note(values: dict[str, object]) -> str:
    return "".join(
        f"<attribute name={quoteattr(_as_text(name))}>{escape(_as_text(value))}</attribute>"
        for name, value in values.items()
    )


def _meta(
    collected: Collected, names: list[str], frames: Sequence[int], last: int
) -> Iterator[str]:
    attributes = _ATTRIBUTE.format("confidence", 1) * collected.has_scores
    for name in dict.fromkeys(name for shot in collected.shots for name in shot.attributes):
        attributes += _ATTRIBUTE.format(escape(_as_text(name)), "")
    yield f"  <meta><task><size>{last + 1}</size><mode>interpolation</mode>"
    start, stop = (frames[0], frames[-1]) if frames else (0, last)
    yield f"    <start_frame>{start}</start_frame><stop_frame>{stop}</stop_frame>"
    sample = frames[:2] if isinstance(frames, range) else frames
    steps = {later - earlier for earlier, later in pairwise(sample)}
    if len(steps) == 1 and (step := steps.pop()) > 1:
        yield f"    <frame_filter>step={step}</frame_filter>"
    yield "    <labels>"
    for name in map(escape, names):
        yield f"      <label><name>{name}</name><attributes>{attributes}</attributes></label>"
    yield "    </labels>"
    if size := next((shot.size for shot in collected.shots), None):
        sides = f"<width>{size[0]}</width><height>{size[1]}</height>"
        yield f"    <original_size>{sides}</original_size>"
    yield "  </task></meta>"


def _tracks(
    collected: Collected, frames: Sequence[int], last: int
) -> dict[int, tuple[int, list[str]]]:
    """Each track's last class and its <box> lines. CVAT shows a track until it is `outside`."""
    tracks: dict[int, tuple[int, list[str]]] = {}
    shots, has_scores = list(collected.with_boxes), collected.has_scores
    unused = count(max((int(shot.rows["id"].max(initial=0)) for shot in shots), default=0))

    def add(id: int, frame: int, corners: list[float], note: str, *, outside: bool) -> None:
        place = 'xtl="{:.2f}" ytl="{:.2f}" xbr="{:.2f}" ybr="{:.2f}"'.format(*corners)
        state = f'frame="{frame}" keyframe="1" outside="{outside:d}" occluded="0"'
        tracks[id][1].append(f'    <box {state} {place} z_order="0">{note}</box>')

    for shot, later in zip_longest(shots, shots[1:]):
        place = bisect(frames, shot.number)
        following = frames[place] if place < len(frames) else shot.number + 1
        staying = {*later.rows["id"].tolist()} if later and later.number == following else set()
        boxes = zip(collected.boxes(shot), collected.attributes(shot), strict=True)
        for (given, corners, score, kind), values in boxes:
            # CVAT would carry an attribute that is left out over from the frame before.
            values = dict.fromkeys(shot.attributes, "") | values
            note = _note(({"confidence": f"{score:.4g}"} if has_scores else {}) | values)
            # CVAT's ids count from 0. A detection is a track of one frame.
            id = next(unused) if given == -1 else given - 1
            tracks[id] = kind, tracks.get(id, (kind, []))[1]
            add(id, shot.number, corners, note, outside=False)
            # CVAT refuses a frame beyond the video's end.
            if (given == -1 or given not in staying) and following <= last:
                add(id, following, corners, note, outside=True)
    return dict(sorted(tracks.items()))

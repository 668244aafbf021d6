"""Reads our own JSON Lines: a line a frame, with its tracks or detections."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from .context import Context
from .json_shapes import Count, Id, Number, parsed, shaped
from .rows import NO_ID, Rows, class_name, rate_of, refusal


@dataclass(slots=True)
class _Box:
    left: Number
    top: Number
    width: Number
    height: Number
    id: Id = NO_ID
    confidence: Number | None = 1
    kind: Annotated[Count, Field(alias="class")] = -1
    label: str | int | None = None
    embedding: list[Number | None] = field(default_factory=list)


@dataclass(slots=True)
class _Line:
    frame: Count
    time: Number | None = None
    tracks: list[_Box] = field(default_factory=list)
    detections: list[_Box] = field(default_factory=list)


def read_json_lines(text: str, path: Path, context: Context) -> Rows:
    found, boxes, stamps = [], list[_Box](), []
    for number, written in enumerate(text.split("\n"), 1):
        if not written.strip():
            continue
        content = parsed(written, path, number)
        if not isinstance(content, dict) or not {"tracks", "detections"} & content.keys():
            raise refusal(path, number, "a line must have `frame`, and `tracks` or `detections`")
        line = shaped(content, _Line, f"{path}:{number}")
        stamps.append((frame := line.frame + 1 - context.first_frame, line.time))
        for box in (*line.tracks, *line.detections):
            x, y, score = box.left - 1, box.top - 1, 1 if box.confidence is None else box.confidence
            found.append((number, frame, x, y, x + box.width, y + box.height, score, box.kind))
            boxes.append(box)
    rows = Rows.of(path, found, [box.id for box in boxes])
    frames, times = np.array(stamps, float).reshape(-1, 2).T
    rows.about.listed, rows.about.fps = frames.astype(int).tolist(), rate_of(frames, times)
    names = ["" if box.label is None else class_name(str(box.label)) for box in boxes]
    if any(names):
        rows.about.names = {box.kind: name for box, name in zip(boxes, names, strict=True) if name}
        rows.extras["label"] = np.array(names)
    if len({len(box.embedding) for box in boxes}) == 1 and boxes[0].embedding:
        rows.extras["embedding"] = np.array([box.embedding for box in boxes], float)
    return rows

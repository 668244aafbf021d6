"""What the page shows of one port on one frame: a picture, a summary and a table."""

import json
from typing import Any

import numpy as np

from ..draw.captions import as_text
from ..draw.overlay import TRAIL_SECONDS, Overlay, backdrop
from ..draw.sheet import sheet
from ..draw.values import drawn, pairs_drawn, pairs_fit, pairs_in
from ..graph import Link
from ..graph.descent import rows_behind, tracks_behind
from ..media.pictures import fitted
from ..messages import (
    Costs,
    Detections,
    Frame,
    Image,
    Mask,
    Matches,
    Status,
    Table,
    Tracks,
)
from ..messages.arrays import Array
from ..messages.crops import Crops
from ..messages.jsonl import jsonable
from ..messages.raster import Raster
from ..pages.html import picture_url
from ..text import counted
from .evaluation import Evaluation, NotYetError

SIDE = 960
_MOST_ROWS, _MOST_CHARACTERS = 100, 3000
_GREY, _UNKNOWN_SIZE = 40, (1920, 1080)


def view(run: Evaluation, turn: int, port: str | None) -> dict[str, Any]:
    """Render a port, or the graph's outputs. A frame that the run has not reached is shown bare."""
    if not 0 <= turn < len(run.clip.entries):
        return {"pending": True}
    frame, *inputs = run.clip.entries[turn]
    image = next((value for value in inputs if isinstance(value, Image)), None)
    image = image or Image(np.full((frame.size or _UNKNOWN_SIZE)[::-1], _GREY, np.uint8))
    shown = fitted(image.to("bgr"), SIDE)
    about = {"index": frame.index, "time": frame.time, "size": frame.size or _UNKNOWN_SIZE}
    try:
        if port is None:
            canvas, details = _outputs(run, turn, image)
        else:
            canvas, details = _value(run, run.graph.referenced(port), turn, frame, shown)
    except NotYetError:
        canvas, details = shown.pixels, {"pending": True}
    return about | details | {"picture": picture_url(canvas)}


def _outputs(run: Evaluation, turn: int, image: Image) -> tuple[Array, dict[str, Any]]:
    if turn >= len(run.results):
        raise NotYetError
    result, overlay = run.results[turn], Overlay()
    shown = fitted(backdrop(image, result).to("bgr"), SIDE)
    for earlier in run.results[max(turn - round(TRAIL_SECONDS * run.clip.fps), 0) : turn]:
        overlay.follow(earlier.frame, shown, earlier)
    first = result.get("tracks", next(iter(result.values()), None))
    return overlay.draw(result.frame, shown, result), _details(first)


def _value(
    run: Evaluation, link: Link, turn: int, frame: Frame, image: Image
) -> tuple[Array, dict[str, Any]]:
    value = run.shown(link, turn)
    if isinstance(value, Crops):
        return _sheet(value, bool(tracks_behind(run.graph, link)), image)
    if isinstance(value, Matches | Costs):
        sides = (rows_behind(run.graph, link, kind) for kind in (Tracks, Detections))
        tracks, found = (side and run.shown(side, turn) for side in sides)
        pairs = pairs_in(value)
        if tracks and found and pairs_fit(value, tracks, found):
            rows = [[int(tracks.ids[t]), d, "" if c is None else f"{c:.3f}"] for t, d, c in pairs]
            summary = f"{len(pairs)} pairs, of {len(tracks)} tracks and {len(found)} detections"
            header = ["track", "detection", "cost" * isinstance(value, Costs)]
            details = {"summary": summary, "table": [header, *rows[:_MOST_ROWS]]}
            return pairs_drawn(value, tracks, found, frame, image), details
    return drawn(value, frame, image), _details(value)


def _sheet(crops: Crops, of_tracks: bool, image: Image) -> tuple[Array, dict[str, Any]]:
    names = list(dict.fromkeys(name for crop in crops.crops for name in crop.values))
    rows = [[crop.key, *(as_text(crop.values.get(name)) for name in names)] for crop in crops.crops]
    ids = [crop.key for crop in crops.crops] if of_tracks else None
    table = [["id" if of_tracks else "row", *names], *rows[:_MOST_ROWS]]
    return sheet(crops, ids, image.size), {"summary": counted(len(rows), "crop"), "table": table}


def _details(value: Any) -> dict[str, Any]:
    kind = type(value).__name__
    if isinstance(value, Table):
        rows = _table(value[:_MOST_ROWS])
        return {"summary": f"{kind}, {len(value)} on this frame", "table": rows}
    if isinstance(value, Raster):
        more = f", {value.pixels.mean():.1%} set" if isinstance(value, Mask) else ""
        more += f", {value.space}" if isinstance(value, Image) else ""
        return {"summary": "{}, {} x {}{}".format(kind, *value.size, more)}
    if value is None or hasattr(value, "picture"):
        return {"summary": "nothing on this frame" if value is None else kind}
    if isinstance(value, Crops):
        return {"summary": counted(len(value.crops), "crop")}
    text = json.dumps(jsonable(value), ensure_ascii=False)
    return {"summary": kind, "text": text[:_MOST_CHARACTERS]}


def _table(table: Table) -> list[list[str]]:
    columns = {n: list(map(_cell, c.tolist())) for n, c in table.columns.items() if c.ndim == 1}
    if isinstance(table, Tracks):
        names = {status.value: status.name.lower() for status in Status}
        columns["status"] = [names.get(status, str(status)) for status in table.status.tolist()]
    columns["box"] = [" ".join(f"{side:.0f}" for side in box) for box in table.boxes.tolist()]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _cell(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)

"""Reads boxes from lines of numbers: MOTChallenge, CSV with a header, and OTB rectangles."""

import re
from pathlib import Path

import numpy as np

from ...errors import log
from ...messages.arrays import Array
from .fields import Fields, split
from .rows import Rows, refusal

_ORDER = ("frame", "id", "left", "top", "width", "height", "score")
_CLASS, _MOT_FIELDS = 7, 10
# A plain x and y come last, because MOTChallenge's position in the world is called that too.
_HEADINGS = {
    "frame": "frame frameid frameidx frameindex frameno framenum framenumber",
    "id": "id trackid trackerid objectid",
    "left": "left bbleft bboxleft x1 xmin x",
    "top": "top bbtop bboxtop y1 ymin y",
    "width": "width bbwidth bboxwidth w",
    "height": "height bbheight bboxheight h",
    "right": "right x2 xmax",
    "bottom": "bottom y2 ymax",
    "centre x": "cx xc xcenter xcentre centerx centrex",
    "centre y": "cy yc ycenter ycentre centery centrey",
    "score": "score conf confidence prob probability",
    "class": "class classid cls category categoryid",
}
_BOX_FORMS = (
    ("centre x", "centre y", "width", "height"),
    ("left", "top", "width", "height"),
    ("left", "top", "right", "bottom"),
)
_NOT_EXTRAS = {"", "time", "seen", "boxes", "scores", "classes", "self"}


def read_delimited(text: str, path: Path, *, as_tracks: bool) -> Rows:
    table = split(text, path)
    if as_tracks and table.width == 4:
        # OTB: one object, a line a frame.
        number, header = table.header
        between = text.split("\n")[table.lines[0][0] : table.lines[-1][0]]
        if any(re.fullmatch(r"\s*[,;][\s,;]*", line) for line in between):
            log.warning(
                "%s has a row of empty fields, which is not counted as a frame. "
                "If the object is absent there, write 0,0,0,0.",
                path,
            )
        lines = [(n, [str(frame), "1", *row]) for frame, (n, row) in enumerate(table.lines, 1)]
        table = Fields(path, (number, ["frame", "id", *header] if header else []), lines)
    where = _columns(table)
    in_mot_order = all(where.get(name) == column for column, name in enumerate(_ORDER[:2]))
    in_mot_order &= where.get("score", 6) == 6
    if as_tracks and "id" not in where:
        raise refusal(path, table.header[0], "the header has no `id`, so these are not tracks")

    frames = table.numbers(where["frame"], "frame number")
    count = len(frames)
    ids = table.whole_numbers(where["id"], "id") if as_tracks else np.full(count, -1)
    xywh = _boxes(table, where)
    scores = table.numbers(where["score"], "score") if "score" in where else np.ones(count)
    extras = {} if as_tracks else _extras(table, where, _MOT_FIELDS if in_mot_order else 0)
    if extras and "score" not in where:
        log.warning("%s has no column named `score`, so every detection counts as sure.", path)
    classes = np.full(count, -1)
    if "class" in where and count and np.isnan(table.lenient(where["class"])).all():
        extras["label"] = np.array(table.texts(where["class"]))
        classes = np.unique(extras["label"], return_inverse=True)[1]
    elif "class" in where or (in_mot_order and _eighth_is_class(table)):
        classes = table.whole_numbers(where.get("class", _CLASS), "class")
    return Rows(path, table.line_numbers, frames, ids, xywh, scores, classes, extras)


def _columns(table: Fields) -> dict[str, int]:
    """Where each field is: by its heading, or else by MOTChallenge's order."""
    number, header = table.header
    names = [re.sub(r"[^a-z0-9]", "", name.lower()) for name in header]
    where = {}
    for field, headings in _HEADINGS.items():
        if found := [names.index(heading) for heading in headings.split() if heading in names]:
            where[field] = found[0]
    # Unknown headings go by their place, unless a known one shows that the order is another.
    by_order = dict(zip(_ORDER, range(max(table.width, 6)), strict=False))
    contrary = [f for f, column in where.items() if column < _CLASS and by_order.get(f) != column]
    if not contrary and (table.lines or not header or "frame" in where):
        return by_order | {f: column for f, column in where.items() if f in ("score", "class")}
    if "frame" in where and any(where.keys() >= set(form) for form in _BOX_FORMS):
        return where
    cause = (
        f"this is not a row of {', '.join(_ORDER)}, nor a header that names a frame and a box. "
        "Use those names, or x1, y1, x2, y2"
    )
    raise refusal(table.path, number, cause)


def _boxes(table: Fields, where: dict[str, int]) -> Array:
    # Of two complete forms the first in the file counts, and so a position in the world does not.
    forms = (form for form in _BOX_FORMS if where.keys() >= set(form))
    form = min(forms, key=lambda form: where[form[0]])
    values = np.stack([table.numbers(where[name], name) for name in form], axis=1)
    if "right" in form:
        values[:, 2:] -= values[:, :2]
    elif "centre x" in form:
        values[:, :2] -= values[:, 2:] / 2
    return values


def _eighth_is_class(table: Fields) -> bool:
    """It may instead start a position in the world, as in MOT15."""
    if table.width <= _CLASS:
        return False
    values, heights = (
        v[np.isfinite(v)] for v in (table.lenient(_CLASS), table.lenient(_CLASS + 2))
    )
    whole = (values % 1 == 0) & (values >= -1) & (values < 2**31)
    return bool(whole.all() and (values >= 0).any() and (heights == -1).all())


def _extras(table: Fields, where: dict[str, int], first: int) -> dict[str, Array]:
    """The remaining columns from `first` on. Unnamed or numbered ones make up `embedding`."""
    header = [name.strip() for name in table.header[1]]
    rest = [c for c in range(first, max(table.width, len(header))) if c not in where.values()]
    vector = [c for c in rest if c >= len(header) or re.fullmatch(r"\D*[0-9]+", header[c])]
    extras = {}
    if vector and table.lines:
        extras["embedding"] = np.stack([table.numbers(c, "embedding") for c in vector], axis=1)
    for column in rest:
        if column not in vector and header[column] not in _NOT_EXTRAS:
            values, texts = table.lenient(column), np.array(table.texts(column), str)
            extras[header[column]] = texts if np.isnan(values[texts != ""]).any() else values
    return extras

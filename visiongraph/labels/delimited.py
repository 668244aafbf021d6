"""Reads boxes from lines of numbers: MOTChallenge, CSV with a header, and OTB rectangles."""

import re
from pathlib import Path

import numpy as np

from ..errors import InputError, log
from ..messages.arrays import Array
from .class_names import names_beside_mot
from .context import Context
from .fields import Fields, split
from .headings import BOX_FORMS, fields_in, has_box
from .rows import NO_ID, Rows, class_name, numbered, rate_of, refusal

_ORDER = ("frame", "id", "left", "top", "width", "height", "score")
_CLASS, _MOT_FIELDS = 7, 10
_NOT_EXTRAS = {"", "time", "seen", "boxes", "scores", "classes", "self"}
_OUR_HEADER = ["frame", "time", "id", "left"]
_COLUMNS_EXAMPLE = "--columns frame,id,x1,y1,x2,y2,score"
# A box in shares may reach a little beyond the picture.
_LARGEST_SHARE = 1.5
_MIN_ROWS, _MIN_CORRELATION = 20, 0.9


def read_delimited(text: str, path: Path, context: Context, *, as_tracks: bool | None) -> Rows:
    """Read a table of boxes. If `as_tracks` is None, they are tracks if they have ids."""
    table = split(text, path)
    if context.reading.columns:
        table.header = table.header[0] or 1, list(context.reading.columns)
    if as_tracks is not False and table.width == 4 and "frame" not in fields_in(table.header[1]):
        table = _as_otb(table, text)
    where = _columns(table, is_given=bool(context.reading.columns))
    table, empty = _without_empty_frames(table, where)
    in_mot_order = all(where.get(name) == column for column, name in enumerate(_ORDER[:2]))
    in_mot_order &= where.get("score", 6) == 6
    if as_tracks and "id" not in where:
        raise refusal(path, table.header[0], "the header has no `id`, so these are not tracks")

    shift = 1 - context.first_frame
    frames, listed = (t.numbers(where["frame"], "frame number") + shift for t in (table, empty))
    count, ids = len(frames), np.full(len(frames), NO_ID)
    if as_tracks or (
        as_tracks is None and "id" in where and (table.lenient(where["id"]) >= 0).any()
    ):
        ids = table.whole_numbers(where["id"], "id")
    has_ids = bool(as_tracks or (ids != NO_ID).any())
    scores = table.numbers(where["score"], "score") if "score" in where else np.ones(count)
    extras = {} if has_ids else _extras(table, where, _MOT_FIELDS if in_mot_order else 0)
    if extras and "score" not in where:
        log.warning("%s has no column named `score`, so every detection counts as sure.", path)
    xywh = _boxes(table, where, context)
    rows = Rows(path, table.line_numbers, frames, ids, xywh, scores, ids * 0 - 1, extras)
    if (ids >= 0).any():
        # CVAT gives this id to the plain boxes beside its tracks.
        rows.lacks_ids = ids == NO_ID
    blank = np.zeros(len(listed))
    no_boxes = np.zeros((len(listed), 4))
    empty_rows = Rows(path, empty.line_numbers, listed, blank, no_boxes, blank, blank)
    empty_rows.check(context.first_frame_option)
    rows.about.listed = listed.astype(int).tolist()
    if table.header[1][:4] == _OUR_HEADER:
        rows.about.fps = rate_of(frames, table.lenient(1))
    _add_classes(rows, table, where, in_mot_order)
    return rows


def _as_otb(table: Fields, text: str) -> Fields:
    """Add frame numbers and an id to OTB's rectangles, which are one object's, a line a frame."""
    number, header = table.header
    between = text.split("\n")[table.lines[0][0] : table.lines[-1][0]]
    if any(re.fullmatch(r"\s*[,;][\s,;]*", line) for line in between):
        log.warning(
            "%s has a row of empty fields, which is not counted as a frame. "
            "If the object is absent there, write 0,0,0,0.",
            table.path,
        )
    lines = [(n, [str(frame), "1", *row]) for frame, (n, row) in enumerate(table.lines, 1)]
    return Fields(table.path, (number, ["frame", "id", *header] if header else []), lines)


def _columns(table: Fields, *, is_given: bool) -> dict[str, int]:
    """The column of each field, by its heading or else by MOTChallenge's order."""
    number, header = table.header
    where = fields_in(header)
    is_named = "frame" in where and has_box(where)
    # Unknown headings go by their place, unless a known one shows that the order is another.
    by_order = dict(zip(_ORDER, range(max(table.width, 6)), strict=False))
    contrary = [f for f, column in where.items() if column < _CLASS and by_order.get(f) != column]
    if is_named:
        # A column of remarks is no id or score.
        by_order = {
            field: column
            for field, column in by_order.items()
            if field in where or not np.isnan(table.lenient(column)).all()
        }
    if not is_given and not contrary and (table.lines or not header or "frame" in where):
        placed = by_order | {f: c for f, c in where.items() if f in ("score", "class", "label")}
        guessed = {f: c for f, c in by_order.items() if f not in where and c < len(header)}
        if guessed and table.lines:
            taken = (f"'{header[c].strip()}' is taken for the {f}" for f, c in guessed.items())
            log.warning(
                "%s: not every heading is known, so %s, as in MOTChallenge's order. If that is "
                "wrong, name the columns as in %s.",
                *(table.path, ", ".join(taken), _COLUMNS_EXAMPLE),
            )
        return placed
    if is_named:
        return where
    if is_given:
        raise InputError(f"--columns must name a frame and a box, as in {_COLUMNS_EXAMPLE}.")
    cause = (
        f"this is not a row of {', '.join(_ORDER)}, nor a header that names a frame and a box. "
        f"Name its columns, as in {_COLUMNS_EXAMPLE}"
    )
    raise refusal(table.path, number, cause)


def _form(where: dict[str, int]) -> tuple[str, ...]:
    """The box format of the columns. The leftmost wins, so MOT's world coordinates do not."""
    return min((form for form in BOX_FORMS if where.keys() >= {*form}), key=lambda f: where[f[0]])


def _without_empty_frames(table: Fields, where: dict[str, int]) -> tuple[Fields, Fields]:
    """The rows that have a box, and those that have only a frame."""
    columns = [where[name] for name in _form(where)]
    lacking = np.asarray(np.isnan([table.lenient(column) for column in columns]).all(axis=0))
    if lacking.any():
        texts = np.char.lower([table.texts(column) for column in columns])
        lacking &= np.isin(texts, ("", "nan", "na", "none", "null")).all(axis=0)
    empty = table.subset(lacking)
    return table.subset(~lacking) if empty.lines else table, empty


def _boxes(table: Fields, where: dict[str, int], context: Context) -> Array:
    form = _form(where)
    values = np.stack([table.numbers(where[name], name) for name in form], axis=1)
    if len(values) and abs(values).max() <= _LARGEST_SHARE and (values % 1).any():
        size = context.required_size(table.path, "has boxes from 0 to 1, in shares of the picture")
        values *= np.tile(size, 2)
    if "right" in form:
        values[:, 2:] -= values[:, :2]
    elif "centre x" in form:
        values[:, :2] -= values[:, 2:] / 2
    elif not table.header[1] and _are_corners(values):
        log.warning(
            "%s is read as left, top, width and height, but its last two look like the right and "
            "the bottom. If they are, give %s.",
            *(table.path, _COLUMNS_EXAMPLE),
        )
    return values


def _are_corners(xywh: Array) -> bool:
    """Whether the sizes are really x2 and y2: a true width does not correlate with x1."""
    if len(xywh) < _MIN_ROWS or not (xywh[:, 2:] > xywh[:, :2]).all():
        return False
    left, width = xywh[:, ::2].T
    return bool(left.std() * width.std() and np.corrcoef(left, width)[0, 1] > _MIN_CORRELATION)


def _add_classes(rows: Rows, table: Fields, where: dict[str, int], in_mot_order: bool) -> None:
    column, label = where.get("class"), where.get("label")
    is_eighth_free = column is None and in_mot_order and _CLASS not in where.values()
    if is_eighth_free and _eighth_is_class(table):
        column = _CLASS
    elif is_eighth_free and not table.header[1] and table.has_words(_CLASS):
        label = _CLASS
    elif column is None and label is not None and (table.lenient(label) % 1 == 0).all():
        column, label = label, None
    # One word in the column makes every value a name, such as `50` beside `stop`.
    if column is not None and table.has_words(column):
        column, label = None, column
    if column is not None:
        rows.classes = table.whole_numbers(column, "class")
    names = [] if label is None else list(map(_name_in_cell, table.texts(label)))
    if names and (rows.classes < 0).all():
        rows.classes = numbered(names)[0]
    if names:
        rows.about.names = {n: t for n, t in zip(rows.classes.tolist(), names, strict=True) if t}
        rows.extras["label"] = np.array(names)
    elif "class" not in where and (rows.classes > 0).any():
        listed = names_beside_mot(rows.path)
        rows.about.classes_from_one = bool(listed)
        rows.name_classes(listed)


def _name_in_cell(text: str) -> str:
    # The apostrophe keeps a spreadsheet from taking a name for a formula.
    return "" if text == "-1" else class_name(re.sub(r"^'(?=[-=+@])", "", text))


def _eighth_is_class(table: Fields) -> bool:
    """Whether the eighth column is a class, and not a world coordinate as in MOT15."""
    if table.width <= _CLASS:
        return False
    values, heights = table.lenient(_CLASS), table.lenient(_CLASS + 2)
    values, heights = values[np.isfinite(values)], heights[np.isfinite(heights)]
    whole = (values % 1 == 0) & (values >= -1) & (values < 2**31)
    return bool(whole.all() and (values >= 0).any() and (heights == -1).all())


def _extras(table: Fields, where: dict[str, int], first: int) -> dict[str, Array]:
    """The remaining columns from `first` on. Unnamed or numbered ones make up `embedding`."""
    header = [name.strip() for name in table.header[1]]
    taken = {column for field, column in where.items() if field != "label"}
    rest = [c for c in range(first, max(table.width, len(header))) if c not in taken]
    vector = [c for c in rest if c >= len(header) or re.fullmatch(r"\D*[0-9]+", header[c])]
    extras = {}
    if vector and table.lines:
        extras["embedding"] = np.stack([table.numbers(c, "embedding") for c in vector], axis=1)
    for column in rest:
        if column not in vector and header[column] not in _NOT_EXTRAS:
            values, texts = table.lenient(column), np.array(table.texts(column), str)
            extras[header[column]] = texts if np.isnan(values[texts != ""]).any() else values
    return extras

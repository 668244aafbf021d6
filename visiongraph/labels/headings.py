"""Tells from a table's headings which column holds what."""

import re
from collections import defaultdict
from collections.abc import Sequence

# The likeliest come first. Plain x and y are last, since they may be world coordinates.
_HEADINGS = {
    "frame": "frame frameid frameidx frameindex frameno framenr framenum framenumber",
    "id": "trackid trackerid trackingid tracknumber trackletid id identity track tid instanceid",
    "left": "left xmin minx xtl tlx xleft leftx topleftx xtopleft x0 x1 startx xstart l x",
    "top": "top ymin miny ytl tly ytop topy toplefty ytopleft y0 y1 starty ystart t y",
    "right": "right xmax maxx xbr brx xright rightx bottomrightx xbottomright x2 endx xend r",
    "bottom": "bottom ymax maxy ybr bry ybottom bottomy bottomrighty ybottomright y2 endy yend b",
    "width": "width w",
    "height": "height h",
    "centre x": "cx xc xcenter xcentre centerx centrex centroidx xcentroid midx xmid",
    "centre y": "cy yc ycenter ycentre centery centrey centroidy ycentroid midy ymid",
    "score": "score conf confidence confidencescore confscore prob probability certainty",
    "class": "class classid cls clsid category categoryid labelid",
    "label": "label classname categoryname labelname name",
}
# Corners come before a size, which beside them may be that of the picture.
BOX_FORMS = (
    ("left", "top", "right", "bottom"),
    ("centre x", "centre y", "width", "height"),
    ("left", "top", "width", "height"),
)
_BOX_FIELDS = {field for form in BOX_FORMS for field in form}
_FILLER_WORDS = {
    *("bb", "bbox", "box", "boundingbox", "bounding", "rect", "det", "detection", "obj", "object"),
    *("px", "pixel", "pixels", "coord", "pos"),
    *("norm", "normalized", "normalised", "rel", "relative"),
}
_JOINED_PREFIX = re.compile(r"^(boundingbox|bbox|box|bb|object)(?=.)")


def fields_in(header: Sequence[str]) -> dict[str, int]:
    """The column of each field that a heading names."""
    words = [_words(heading) for heading in header]
    where = _named({n: _JOINED_PREFIX.sub("", "".join(parts)) for n, parts in enumerate(words)})
    if has_box(where):
        return where
    # A box may have a prefix or a suffix, as in person_x1.
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for column, parts in enumerate(words):
        for cut in range(1, len(parts)):
            groups["".join(parts[:cut])][column] = "".join(parts[cut:])
            groups["-" + "".join(parts[cut:])][column] = "".join(parts[:cut])
    boxes = [box for group in groups.values() if has_box(box := _named(group))]
    if len(boxes) != 1:
        return where
    rest = {field: column for field, column in where.items() if field not in _BOX_FIELDS}
    return boxes[0] | rest


def has_box(where: dict[str, int]) -> bool:
    return any(where.keys() >= {*form} for form in BOX_FORMS)


def _words(heading: str) -> list[str]:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    return [word for word in re.findall(r"[^\W_]+", apart) if word not in _FILLER_WORDS]


def _named(headings: dict[int, str]) -> dict[str, int]:
    columns = {name: column for column, name in reversed(headings.items())}
    if {"x0", "y0", "x1", "y1"} <= columns.keys():
        columns["x2"], columns["y2"] = columns.pop("x1"), columns.pop("y1")
    return {
        field: columns[present[0]]
        for field, synonyms in _HEADINGS.items()
        if (present := [name for name in synonyms.split() if name in columns])
    }

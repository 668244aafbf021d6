"""The colours and the lettering that all diagrams share."""

import html
from typing import Literal, NamedTuple


class Role(NamedTuple):
    words: str
    colour: str


ROLES = {
    "schedule": Role("Schedule", "#fde68a"),
    "image": Role("Picture", "#dbeafe"),
    "segment": Role("Segment", "#cffafe"),
    "detect": Role("Detect", "#d1fae5"),
    "classify": Role("Run a model", "#e0e7ff"),
    "infer": Role("Run a model", "#e0e7ff"),
    "fuse": Role("Fuse evidence", "#ecfccb"),
    "motion": Role("Measure motion", "#ccfbf1"),
    "associate": Role("Match", "#fef3c7"),
    "track": Role("Track", "#fed7aa"),
    "manage": Role("Start and end tracks", "#fecdd3"),
    "refine": Role("Refine", "#f5d0fe"),
    "analyse": Role("Analyse", "#ddd6fe"),
}
OTHER = Role("Your own node", "#e2e8f0")
SLOT_ROLES = {"detector": ROLES["detect"], "matcher": ROLES["associate"]}
"""The roles that set a part's colour, whatever kinds of node it is made of."""

Mark = Literal["", "added", "changed", "dropped"]
"""How a block differs from the graph that a variant extends."""
MARK_COLOURS: dict[Mark, str] = {"added": "#15a34a", "changed": "#9333ea", "dropped": "#8793a6"}
MARK_WIDTHS: dict[Mark, int] = {"added": 4, "changed": 2, "dropped": 1}
ADDED_FILL = "#14532d"
"""The ground of an addition's name. No other is dark, so it stands out in greyscale too."""
MARK_SIGNS: dict[Mark, str] = {"": "", "added": "+", "changed": "~", "dropped": "\u2212"}

FONT = "Arial,Liberation Sans,Helvetica,sans-serif"
FEEDBACK, LINE, FAINT_LINE, MUTED = "#be123c", "#64748b", "#a9b4c4", "#475569"
# What lies on the page, and not on a node's colour, has colours that no node uses.
PAGE, PAGE_INK, PAGE_MUTED = "#ffffff", "#1c2433", "#5a667a"
STAGE_FILL, SUBGRAPH_FILL, CLUSTER_LINE = "#f4f6fa", "#fbfcfe", "#cbd5e1"
_IN_THE_DARK = {
    PAGE: "#12151b",
    PAGE_INK: "#e3e8f0",
    PAGE_MUTED: "#9ba7ba",
    STAGE_FILL: "#1f2530",
    SUBGRAPH_FILL: "#272f3c",
    CLUSTER_LINE: "#3b4657",
    FEEDBACK: "#fb7f95",
    LINE: "#8f9cb0",
    FAINT_LINE: "#566276",
    MARK_COLOURS["changed"]: "#c084fc",
}


def theme_css(scope: str, colour: str) -> str:
    """Make the dark theme's CSS for a selector. `colour` is a template of `light` and `dark`."""
    return "".join(
        f'{scope} [{paint}="{light}"]{{{paint}:{colour.format(light=light, dark=dark)}}}'
        for light, dark in _IN_THE_DARK.items()
        for paint in ("fill", "stroke")
    )


def escaped(text: str) -> str:
    """Escape text for a Graphviz HTML label, where even \\\\N would be expanded."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return html.escape(printable).replace("\\", "\\\\") or " "


def lettered(text: str, size: float = 9, colour: str = MUTED) -> str:
    return f'<font point-size="{size}" color="{colour}">{escaped(text)}</font>'


def addition(name: str, size: float) -> str:
    """Make the cell of a table that names an added node."""
    words = lettered(name, size, "white")
    return f'<td bgcolor="{ADDED_FILL}" cellpadding="2"><b>{words}</b></td>'

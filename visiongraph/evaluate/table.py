"""Scores as text."""

from typing import Any

from ..text import columns

_GROUPS = (
    ("HOTA", "DetA", "AssA", "MOTA", "MOTP", "IDF1", "IDSW", "precision", "recall"),
    ("trajectories", "mostly_tracked", "mostly_lost", "fragments", "false_trajectories"),
    ("overlap_error", "distance_error", "true_area", "false_area"),
)


def score_table(scores: dict[str, Any], *, brief: bool = False) -> str:
    """A row for each sequence and, if there are several, one for all of them."""
    rows = list(scores["sequences"].items())
    rows += [("pooled", scores)] * (len(rows) > 1)
    tables = []
    for group in _GROUPS[: 1 if brief else None]:
        digits = 3 if group is _GROUPS[-1] else 1
        cells = [["", *(name.replace("_", " ") for name in group)]]
        cells += [[label, *(_cell(row[name], digits) for name in group)] for label, row in rows]
        tables.append(columns(cells))
    return "\n\n".join(tables)


def switch_table(scores: dict[str, Any]) -> str:
    """A row for each ID switch, with its sequence if there are several."""
    several = len(scores["sequences"]) > 1
    names = ["sequence"] * several + ["frame", "object", "old_track", "new_track", "old_last_frame"]
    rows = [[switch[name] for name in names] for switch in scores["switches"]]
    table = columns([[name.replace("_", " ") for name in names], *rows], left=several)
    return f"ID switches:\n{table}"


def _cell(value: float | None, digits: int) -> str:
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) else f"{value:.{digits}f}"

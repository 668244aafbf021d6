"""`visiongraph compare` and `visiongraph sweep` as Python functions."""

import math
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from ..batch.graph_source import GraphSource
from ..builder import is_type
from ..errors import InputError, log
from ..node.params import plain, without_numpy
from ..paths import expanded
from ..pipeline.loaded import cache_folder
from ..pipeline.options import checked, checking_options
from .comparison import compare_graphs, variants
from .search import Search
from .sequences import sequences_at
from .sweep import Row
from .trials import TrialOptions

Names = str | Path | Iterable[str | Path]


@checking_options
def compare(
    graphs: Names,
    sequences: Names,
    out: str | Path | None = None,
    *,
    without: str | Iterable[str] = (),
    footage: bool = False,
    params: Mapping[str, Any] | None = None,
    seeds: int = 1,
    iou: float = 0.5,
    frames: slice | None = None,
    fps: float | None = None,
    cache: bool | str | Path = False,
    processes: int | None = None,
    cluster: str | None = None,
) -> list[dict[str, Any]]:
    """Write the files that `visiongraph compare` writes, and return the rows of `comparison.csv`.

    Each of `without` is a node or part to bypass, or several with commas between them. It and a
    name in `params` may start with `GRAPH:`. If a graph fails, the others are written, and then
    an InputError is raised. With `footage`, a graph on detections also gets the pictures.
    """
    options = TrialOptions(seeds, iou, cache_folder(cache), processes, cluster)
    sources = variants(_names(graphs), _settings(params), _names(without))
    labelled = sequences_at(_names(sequences), frames or slice(None), fps)
    _, rows, errors = compare_graphs(sources, labelled, options, _folder(out), footage=footage)
    if errors:
        raise InputError("\n".join(f"{name}: {error}" for name, error in errors.items()))
    return rows


@checking_options
def sweep(
    graph: str | Path,
    sequences: Names,
    grid: Mapping[str, Iterable[Any] | str | None],
    out: str | Path | None = None,
    *,
    params: Mapping[str, Any] | None = None,
    holdout: Names = (),
    trials: int | None = None,
    metric: str = "HOTA",
    seeds: int = 1,
    iou: float = 0.5,
    frames: slice | None = None,
    fps: float | None = None,
    cache: bool | str | Path = False,
    processes: int | None = None,
    cluster: str | None = None,
) -> list[Row]:
    """Write the files that `visiongraph sweep` writes, and return a row for each combination.

    `grid` has a list of values for each name. With `trials` it may also have "LOW:HIGH", or None
    for the declared range. A row has `setting`, the pooled `scores`, `by_sequence` and `error`.
    """
    options = TrialOptions(seeds, iou, cache_folder(cache), processes, cluster)
    if not grid or (trials is not None and trials < 1):
        raise InputError("a sweep needs a parameter in `grid`, and `trials` must be 1 or more.")
    grids = [
        name
        if values is None
        else f"{name}={values if isinstance(values, str) else _typed(values)}"
        for name, values in grid.items()
    ]
    [name] = _names([graph])
    source, wanted = GraphSource(name, _settings(params)), frames or slice(None)
    listed, held = _names(sequences), _names(holdout)
    search = Search(source, grids, listed, held, wanted, fps, metric, trials, _folder(out))
    rows, _ = search.run(options)
    for error in dict.fromkeys(row.error for row in rows if row.error):
        log.warning("%s", error)
    return rows


def _names(given: Any) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for name in names:
        if not isinstance(name, str | PathLike):
            raise InputError(f"{name!r:.200} is no name or path. For a graph, use `Graph.save`.")
    return list(map(str, names))


def _folder(out: str | Path | None) -> Path | None:
    return expanded(checked("out", out)) if out else None


def _settings(params: Mapping[str, Any] | None) -> dict[str, str]:
    return {name: _typed([value]) for name, value in (params or {}).items()}


def _typed(values: Any) -> str:
    """The values as they would be typed on the command line, with commas between them."""
    listed = list(values) if isinstance(values, Iterable) else [values]
    if any(map(is_type, listed)):
        raise InputError("a comparison or sweep needs its nodes in files. Use `Graph.save`.")
    simple = [v if isinstance(v, float) else plain(v) for v in map(without_numpy, listed)]
    text = yaml.safe_dump(simple, default_flow_style=True, allow_unicode=True, width=math.inf)
    return text.strip()[1:-1]

"""A checked graph, ready to run any number of times."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any

from .. import builder
from ..diagram import render
from ..errors import InputError
from ..explain import Explanation
from ..graph import Graph, build_graph
from ..graph.doubts import warn_of_doubts
from ..inputs.feed import Feed
from ..inputs.stills import may_take_photos
from ..media.live.stream_in import DEFAULT_RECONNECT_SECONDS
from ..media.reading import Reading
from ..messages.frame import DEFAULT_FPS
from ..node import Node, as_node
from ..runtime.threads import library_threads, worker_count
from ..storage.cache import Caching, Store
from .explaining import explain_frame
from .notebook import pictures_for
from .options import checked, checking_options
from .pull import Run, Watch
from .push import Stream
from .result import plan_results
from .taps import expanded_taps


def load(
    graph: str | Path | Mapping[str, Any] | builder.Graph,
    params: Mapping[str, Any] | None = None,
    *,
    nodes: Iterable[type[Node] | Callable[..., Any]] = (),
) -> "Pipeline":
    """Load a graph: a path, a built-in name, a dictionary of what a file holds, or a `Graph`.

    A `GraphError` lists all that is wrong with it.

    `params` sets graph parameters, or a node's as `"node.parameter"`. `nodes` offers classes
    and functions that the file may name as types, as if it had imported them.
    """
    offered = (kind if isinstance(kind, type) else as_node(kind) for kind in nodes)
    classes, params = {cls.__name__: cls for cls in offered}, checked("params", params) or {}
    # A parameter that stands for a type may be given the class or function itself.
    types = {key: value for key, value in params.items() if builder.is_type(value)}
    classes |= {
        f"own-{key}": kind if isinstance(kind, type) else as_node(kind)
        for key, kind in types.items()
    }
    params = {**params, **{key: f"own-{key}" for key in types}}
    if isinstance(graph, builder.Graph):
        built = builder.built(graph, params, classes)
    elif isinstance(graph, Mapping):
        built = builder.build_dict(graph, params, classes)
    elif isinstance(graph, str | PathLike):
        built = build_graph(graph, params, classes)
    else:
        kind = type(graph).__name__
        raise InputError(f"load takes a name, a path, a dictionary or a Graph, and got a {kind}.")
    warn_of_doubts(built)
    return Pipeline(built)


def cache_folder(cache: bool | str | Path) -> Path | None:
    """Return the folder of the result cache: the usual one for True, and none for False."""
    return Store(None if cache is True else cache).folder if cache else None


class Pipeline:
    """What `load` returns. Each run makes fresh nodes, so runs share no state."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    @checking_options
    def run(
        self,
        source: str | Path | int | Iterable[Any],
        *,
        inputs: Mapping[str, Any] | None = None,
        frames: slice | None = None,
        fps: float | None = None,
        live: bool = False,
        taps: Iterable[str] = (),
        seed: int = 0,
        workers: int | None = None,
        folder: str | Path | None = None,
        cache: bool | str | Path = False,
        reconnect: float = DEFAULT_RECONNECT_SECONDS,
        clip: bool = False,
        size: tuple[int, int] | None = None,
        first_frame: int | None = None,
        columns: Sequence[str] | None = None,
        stream: int | None = None,
        pixel_aspect: float | None = None,
        photos: bool = False,
    ) -> Run:
        """Iterate over the results for a path, a camera, a stream, or any iterable of BGR arrays.

        `source` feeds the first required input, and `inputs` the others. `fps` replaces the
        input's own timing. With `live`, frames are dropped while the graph is busy. `taps` names
        ports whose values go into `Result.taps`: `"*"` keeps all, and `"tracker/*"` those of
        one part. `folder` is for nodes that write files. `cache` is True for the usual result
        cache, or a folder for one. A camera or stream that is lost is tried again for `reconnect`
        seconds. With `clip`, boxes end at the edge of the picture.

        For a label file, `size` is that of its pictures, `first_frame` its number for the first,
        and `columns` its headings. For a video, `stream` picks one of several, from 0, and
        `pixel_aspect` is the width of its pixels over their height. With `photos`, a graph that
        edits pictures or gives no tracks takes each on its own, also if they look like frames.
        """
        workers, graph = worker_count(workers), self._graph.with_replays(inputs or ())
        taps = expanded_taps(graph, taps)
        feed = Feed(
            graph.inputs,
            source,
            inputs or {},
            frames=frames,
            fps=fps,
            live=live,
            threads=library_threads(workers),
            reconnect=reconnect,
            reading=Reading(size, first_frame, columns, stream, pixel_aspect, photos or None),
            to_edit=may_take_photos(graph, source, is_asked=photos),
        )
        with ExitStack() as on_error:
            on_error.callback(feed.close)
            caching = Caching(Store(cache_folder(cache)), graph, feed, seed) if cache else None
            pictures = pictures_for(graph, feed)
            plan, census = plan_results(
                graph, taps, seed, folder, caching, pictures, live=feed.live, clip=clip
            )
            on_error.pop_all()
        return Run(
            plan, feed, workers, Watch(census), caching, hindsight=bool(taps) and not feed.live
        )

    @checking_options
    def open(
        self,
        *,
        fps: float = DEFAULT_FPS,
        taps: Iterable[str] = (),
        seed: int = 0,
        workers: int | None = None,
        folder: str | Path | None = None,
        clip: bool = False,
    ) -> Stream:
        """Start the graph for a caller who pushes frames into it. The options are as in `run`.

        Where `look_ahead` is left to the graph, it is 0, so that each frame's result comes at once.
        """
        pictures, taps = pictures_for(self._graph, None), expanded_taps(self._graph, taps)
        plan, census = plan_results(self._graph, taps, seed, folder, None, pictures, clip=clip)
        # Whoever pushes a frame waits for its result, as the viewer of a camera does.
        for step in plan.steps:
            if step.node and "look_ahead" in self._graph.nodes[step.name].params:
                step.node.node._run_is_live = True
        return Stream(plan, census, fps, worker_count(workers))

    @checking_options
    def explain(
        self,
        source: str | Path | Iterable[Any],
        frame: int,
        track: int | None = None,
        *,
        labels: str | Path | None = None,
        inputs: Mapping[str, Any] | None = None,
        frames: slice | None = None,
        fps: float | None = None,
        seed: int = 0,
        workers: int | None = None,
        size: tuple[int, int] | None = None,
        first_frame: int | None = None,
        columns: Sequence[str] | None = None,
        stream: int | None = None,
        pixel_aspect: float | None = None,
    ) -> Explanation:
        """Tell what happened to one track, or to all, on a frame. It writes nothing.

        `frame` and `track` count as in `tracks.txt`, so from 1. `labels` is a file of ground truth,
        by default that of a sequence folder. The other options are as in `run`.
        """
        reading = Reading(size, first_frame, columns, stream, pixel_aspect)
        given = inputs or {}, frames, fps, reading
        found = explain_frame(self._graph, source, frame, labels, *given, seed, workers)
        return found if track is None else found.only(track)

    def _repr_svg_(self) -> str:
        """Draw the graph's diagram for a notebook."""
        return render(self._graph, "svg").decode()

    def __repr__(self) -> str:
        inputs, outputs = (", ".join(names) for names in (self._graph.inputs, self._graph.outputs))
        return f"Pipeline({self._graph.name}: {inputs} -> {outputs})"

"""What a graph gives for one frame, and the step that puts it together."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..errors import InputError, log
from ..graph import Graph, Link
from ..graph.each import PARENT, parents_of
from ..media.source import Source
from ..messages import Frame, Image, Table, TrackNumbering, Tracks
from ..messages.clipping import clipped
from ..node.copies import private_copy
from ..runtime.plan import FRAME_TAG, Plan, Step, Wire, plan_for, working_columns
from ..storage.cache import Caching
from .census import Census
from .notebook import annotated
from .taps import Taps, no_output
from .track_ids import HINDSIGHT_FRAMES, FrameIds, TrackIds

_OTHER_IDS = (
    "the output '%s' shows a track under another id than a node before it was given, since a later "
    "node joins or confirms tracks. Wire the node that takes NumberedTracks after that one."
)


class Result(Mapping[str, Any]):
    """One frame's outputs by name. Tracks are the confirmed ones, numbered from 1."""

    frame: Frame
    taps: dict[str, Any]
    """The tapped values. Tracks have the outputs' ids, or else a negative one."""
    inner_taps: Mapping[str, Any] = MappingProxyType({})
    """The tapped values, exactly as they travel inside the graph."""
    _ids: tuple[FrameIds, Mapping[str, Link]] | None = None
    _empty_after = range(0)
    """The frames after the last box of a file of detections, which scoring counts as empty."""

    def __init__(
        self,
        frame: Frame,
        outputs: dict[str, Any],
        taps: dict[str, Any],
        picture: Image | Source | None = None,
    ) -> None:
        self.frame, self.taps, self._outputs, self._picture = frame, taps, outputs, picture

    def __getitem__(self, name: str) -> Any:
        if name not in self._outputs:
            raise KeyError(no_output(name, self._outputs, self.taps))
        return self._outputs[name]

    def __contains__(self, name: object) -> bool:
        return name in self._outputs

    def __iter__(self) -> Iterator[str]:
        return iter(self._outputs)

    def __len__(self) -> int:
        return len(self._outputs)

    def __repr__(self) -> str:
        return f"Result(frame={self.frame.index}, {self._outputs})"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_picture": None, "_ids": None}

    def _later(self, name: str) -> Callable[[int], Any]:
        """Gives a tap with the ids of so many later frames, and keeps no other value alive."""
        if self._ids is None:
            return lambda frames: self.taps[name]
        ids, links = self._ids
        return partial(ids.shown, links[name], self.inner_taps[name])

    def _repr_png_(self) -> bytes | None:
        """Draw the outputs on the frame for a notebook."""
        return annotated(self.frame, self._picture, self)


def with_hindsight(results: Iterable[Result]) -> Iterator[Result]:
    """Hold each result back until its tapped tracks have the ids that they get later."""
    waiting = deque[Result]()

    def settled() -> Result:
        result = waiting.popleft()
        result.taps.update({name: result._later(name)(HINDSIGHT_FRAMES) for name in result.taps})
        return result

    try:
        for result in results:
            waiting.append(result)
            while waiting:
                ids = waiting[0]._ids
                if len(waiting) <= HINDSIGHT_FRAMES and ids and ids[0].awaits_ids():
                    break
                yield settled()
    except Exception:
        # The frames before a failure are good.
        yield from (settled() for _ in range(len(waiting)))
        raise
    yield from (settled() for _ in range(len(waiting)))


def plan_results(
    graph: Graph,
    taps: Iterable[str],
    seed: int,
    folder: str | Path | None,
    caching: Caching | None = None,
    pictures: Link | Source | None = None,
    *,
    live: bool = False,
    clip: bool = False,
) -> tuple[Plan, Census]:
    """Make a plan whose last step gives each frame's `Result`. `pictures` is for notebooks."""
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}.")
    tapped = {name: graph.tap(name) for name in ([taps] if isinstance(taps, str) else taps)}
    links = links_read(graph, tapped.values())
    stand_ins = caching.stand_ins(links) if caching else {}
    folder = None if folder is None else Path(folder)
    plan = plan_for(graph, links, seed, folder, stand_ins, live=live)
    census = Census(graph)
    census.join(plan)
    if caching:
        caching.record(plan)
    append_results(plan, tapped, pictures, clip=clip)
    return plan, census


def links_read(graph: Graph, tapped: Collection[Link]) -> list[Link]:
    """The links that a plan must have for `append_results`."""
    parents = filter(None, (parents_of(graph, link) for link in graph.outputs.values()))
    followed = TrackIds(graph, [*filter(None, map(graph.trace, tapped)), *parents]).links
    return [*graph.outputs.values(), *tapped, *followed]


def append_results(
    plan: Plan,
    tapped: Mapping[str, Link],
    pictures: Link | Source | None = None,
    *,
    clip: bool = False,
) -> None:
    numberings = {name: TrackNumbering() for name in plan.graph.outputs}
    kept, source = (pictures, None) if isinstance(pictures, Link) else (None, pictures)

    warned: set[str] = set()
    traced = {name: plan.graph.trace(link) or link for name, link in tapped.items()}
    track_ids = TrackIds(plan.graph, traced.values())
    working = working_columns(plan.graph)

    def handed_out(value: Any) -> Any:
        if isinstance(value, Table):
            return value._of(value._columns, working)
        # A node may still read the value through `previous()`, whatever the caller does to it.
        return private_copy(value)

    def publish(frame: Frame, image: Image | None, *values: Any) -> tuple[Result]:
        outputs = {
            name: numbering(value) if isinstance(value, Tracks) else value
            for (name, numbering), value in zip(numberings.items(), values, strict=False)
        }
        for name, numbering in numberings.items():
            if numbering.has_differed and name not in warned:
                warned.add(name)
                log.warning(_OTHER_IDS, name)
        if clip:
            outputs = {name: clipped(value, frame) for name, value in outputs.items()}
        outputs = {name: handed_out(value) for name, value in outputs.items()}
        result = Result(frame, outputs, Taps(plan.graph, tapped), image or source)
        if tapped:
            inner = dict(zip(tapped, map(handed_out, values[len(outputs) :]), strict=False))
            followed = values[len(outputs) + len(tapped) :]
            ids = track_ids.see(dict(zip(track_ids.links, followed, strict=True)))
            result.taps.update((name, ids.shown(traced[name], inner[name])) for name in inner)
            result.inner_taps, result._ids = inner, (ids, traced)
        return (result,)

    shown = (_with_public_parents(plan, link) for link in plan.graph.outputs.values())
    wires = (
        FRAME_TAG,
        plan.wire(kept),
        *shown,
        *map(plan.wire, [*tapped.values(), *track_ids.links]),
    )
    plan.append(Step("results", publish, wires))


def _with_public_parents(plan: Plan, link: Link) -> Wire | None:
    """The wire of an output, on which the column `parent` has the ids that the user sees."""
    if not (parents := parents_of(plan.graph, link)):
        return plan.wire(link)
    track_ids = TrackIds(plan.graph, [parents], count_unshown=True)

    def renumbered(table: Table | None, *followed: Tracks | None) -> tuple[Table | None]:
        ids = track_ids.see(dict(zip(track_ids.links, followed, strict=True)))
        if table is None or PARENT not in table:
            return (table,)
        # Outputs do not wait for hindsight, and a negative id would pass for a track never shown.
        return (table.with_columns(**{PARENT: ids.of(parents, table[PARENT]).clip(min=0)}),)

    wires = map(plan.wire, [link, *track_ids.links])
    return plan.append(Step("ids", renumbered, tuple(wires)))

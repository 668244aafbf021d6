"""What a graph gives for one frame, and the step that puts it together."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, log, suggest
from ..graph import Graph, Link
from ..graph.each import PARENT, parents_of
from ..graph.public_ids import showing
from ..media.source import Source
from ..messages import Frame, Image, Table, TrackNumbering, Tracks
from ..messages.clipping import clipped
from ..node.copies import private_copy
from ..runtime.plan import FRAME_TAG, Plan, Step, Wire, plan_for, working_columns
from ..storage.cache import Caching
from .census import Census
from .notebook import annotated

_OTHER_IDS = (
    "the output '%s' shows a track under another id than a node before it was given, since a later "
    "node joins or confirms tracks. Wire the node that takes NumberedTracks after that one."
)


class Result(Mapping[str, Any]):
    """One frame's outputs by name. Tracks are the confirmed ones, numbered from 1."""

    frame: Frame
    taps: dict[str, Any]
    """The tapped values, exactly as they travel inside the graph."""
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
            raise KeyError(f"the graph has no output '{name}'. {suggest(name, self._outputs)}")
        return self._outputs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outputs)

    def __len__(self) -> int:
        return len(self._outputs)

    def __repr__(self) -> str:
        return f"Result(frame={self.frame.index}, {self._outputs})"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_picture": None}

    def _repr_png_(self) -> bytes | None:
        """Draw the outputs on the frame for a notebook."""
        return annotated(self.frame, self._picture, self)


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
    parents = (parents_of(graph, link) for link in graph.outputs.values())
    links = [*graph.outputs.values(), *tapped.values(), *filter(None, parents)]
    stand_ins = caching.stand_ins(links) if caching else {}
    folder = None if folder is None else Path(folder)
    plan = plan_for(graph, links, seed, folder, stand_ins, live=live)
    census = Census(graph)
    census.join(plan)
    if caching:
        caching.record(plan)
    append_results(plan, tapped, pictures, clip=clip)
    return plan, census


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
        taps = dict(zip(tapped, map(handed_out, values[len(outputs) :]), strict=True))
        return (Result(frame, outputs, taps, image or source),)

    shown = (_with_public_parents(plan, link) for link in plan.graph.outputs.values())
    wires = FRAME_TAG, plan.wire(kept), *shown, *map(plan.wire, tapped.values())
    plan.append(Step("results", publish, wires))


def _with_public_parents(plan: Plan, link: Link) -> Wire | None:
    """The wire of an output, on which the column `parent` has the ids that the user sees."""
    if not (parents := parents_of(plan.graph, link)):
        return plan.wire(link)
    numbering = TrackNumbering()

    def renumbered(table: Table | None, tracks: Tracks | None) -> tuple[Table | None]:
        numbering(tracks or Tracks.empty())
        if table is None or PARENT not in table:
            return (table,)
        return (table.with_columns(**{PARENT: numbering.public(table[PARENT])}),)

    shown = plan.wire(showing(plan.graph, parents) or parents)
    return plan.append(Step("ids", renumbered, (plan.wire(link), shown)))

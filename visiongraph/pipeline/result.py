"""What a graph gives for one frame, and the step that puts it together."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..cache import Caching
from ..errors import InputError, suggest
from ..graph import Graph
from ..messages import Frame, TrackNumbering, Tracks
from ..runtime.plan import FRAME_TAG, Plan, Step, plan_for


class Result(Mapping[str, Any]):
    """One frame's outputs by name. Tracks are the confirmed ones, numbered from 1."""

    def __init__(self, frame: Frame, outputs: dict[str, Any], taps: dict[str, Any]) -> None:
        self.frame = frame
        self.taps = taps
        """The tapped values, exactly as they travel inside the graph."""
        self._outputs = outputs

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


def plan_results(
    graph: Graph,
    taps: Iterable[str],
    seed: int,
    folder: str | Path | None,
    caching: Caching | None = None,
) -> Plan:
    """A plan whose last step gives each frame's `Result`."""
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}.")
    tapped = {name: graph.tap(name) for name in ([taps] if isinstance(taps, str) else taps)}
    links = [*graph.outputs.values(), *tapped.values()]
    numberings = {name: TrackNumbering() for name in graph.outputs}

    def publish(frame: Frame, *values: Any) -> tuple[Result]:
        outputs = {
            name: numbering(value) if isinstance(value, Tracks) else value
            for (name, numbering), value in zip(numberings.items(), values, strict=False)
        }
        return (Result(frame, outputs, dict(zip(tapped, values[len(outputs) :], strict=True))),)

    stand_ins = caching.stand_ins(links) if caching else {}
    plan = plan_for(graph, links, seed, None if folder is None else Path(folder), stand_ins)
    if caching:
        caching.record(plan)
    plan.append(Step("results", publish, (FRAME_TAG, *map(plan.wire, links))))
    return plan

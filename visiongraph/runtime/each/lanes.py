"""Takes a frame's crops through the body of `each`, one step after the other."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from ...errors import InputError, NodeError, node_failure
from ...messages import Frame
from ...node.binding import BoundNode, Outputs

if TYPE_CHECKING:
    from ..plan import Plan, Step, Wire

Planner = Callable[..., "Plan"]
"""A function that plans the body anew, and takes the nodes in `shared` in place of new ones."""


class Lane:
    """The body with the state of one track: its own nodes, and the values for `previous()`."""

    def __init__(self, planner: Planner, shared: dict[str, BoundNode]) -> None:
        plan = planner(shared=shared)
        self.steps, self._name = plan.steps, plan.graph.name
        self.outputs = [plan.wire(link) for link in plan.graph.outputs.values()]
        wires = (*self.outputs, *(wire for step in self.steps for wire in step.wires))
        self._earlier = {
            (wire.step, wire.port, wire.delay): deque([wire.initial] * wire.delay, wire.delay)
            for wire in wires
            if wire and wire.delay
        }
        self.nodes = [s.node for s in self.steps if s.node and s.name not in shared]

    @property
    def has_state(self) -> bool:
        return bool(self._earlier) or any(step.ordered for step in self.steps[1:])

    def start(self) -> None:
        with ExitStack() as started:
            for node in self.nodes:
                self._hook(node, node.start)
                started.callback(self._hook, node, node.finish)
            self.finish = started.pop_all().close

    def _hook(self, node: BoundNode, hook: Callable[[], None]) -> None:
        try:
            hook()
        except (InputError, NodeError) as error:
            # The block is named by the node that stands for it, and once is enough.
            if node.name == self._name and (cause := error.__cause__):
                raise cause from cause.__cause__
            raise

    def read(self, wires: Sequence["Wire | None"], given: list[Outputs]) -> list[Any]:
        """The values on these wires, where `given` has the outputs of the steps so far."""
        earlier = self._earlier
        return [
            w and (earlier[w.step, w.port, w.delay][0] if w.delay else given[w.step][w.port])
            for w in wires
        ]

    def remember(self, given: list[Outputs]) -> None:
        for (step, port, _), values in self._earlier.items():
            values.append(given[step][port])


def run_lanes(lanes: Sequence[Lane], entries: Sequence[Outputs], name: str) -> list[list[Any]]:
    """Return the body's outputs for each entry: a frame tag, and then the inputs."""
    pairs = [(lane, [entry]) for lane, entry in zip(lanes, entries, strict=True)]
    for number in range(1, len(lanes[0].steps)):
        steps = [lane.steps[number] for lane in lanes]
        calls = [lane.read(steps[0].wires, given) for lane, given in pairs]
        try:
            results = _called(steps, calls, [entry[0] for entry in entries])
        except Exception as error:
            if steps[0].name == name:
                raise
            raise node_failure(steps[0].name, entries[0][0].index, error) from error
        for (_, given), result in zip(pairs, results, strict=True):
            given.append(result)
    outputs = [lane.read(lane.outputs, given) for lane, given in pairs]
    for lane, given in pairs:
        lane.remember(given)
    return outputs


def _called(steps: list["Step"], calls: list[list[Any]], frames: list[Frame]) -> list[Outputs]:
    node = steps[0].node
    # A step with `when` or `cuts` calls its node through a wrapper, crop by crop.
    if node and node.takes_batches and steps[0].call is node.call:
        return node.call_batch(calls)
    results = []
    for step, values, frame in zip(steps, calls, frames, strict=True):
        try:
            results.append(step.call(*values))
        except Exception as error:
            if frame.view:
                box = frame.view.points_to_input([(0, 0), frame.view.size]).round().astype(int)
                error.add_note(f"on the crop {box.ravel().tolist()}")
            raise
    return results

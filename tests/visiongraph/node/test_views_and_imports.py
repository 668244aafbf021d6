"""A read-only view of memory that a node goes on writing, and a neighbour imported too late."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import visiongraph
from tests.support import chain, ys
from visiongraph import Costs, Detections, Node, NodeError
from visiongraph.node.copies import private_copy

VIEWS = {
    "broadcast": lambda memory: np.broadcast_to(np.asarray(memory), (1, 4)),
    "windows": lambda memory: sliding_window_view(np.asarray(memory), 4),
    "buffer": lambda memory: np.frombuffer(memoryview(memory).toreadonly()).reshape(1, 4),
}
HOLDERS = {
    "dict": (lambda view: {"v": view}, lambda value: value["v"]),
    "boxes": (Detections, lambda value: value.boxes),
    "costs": (Costs, lambda value: value.matrix),
}


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("view", VIEWS)
def test_a_read_only_view_stays_as_it_was_returned(load, view, holder, workers):
    wrap, unwrap = HOLDERS[holder]

    class Keeper(Node):
        def start(self):
            self.memory = np.zeros(4)

        def process(self, x: int) -> Any:
            self.memory[:] = x
            return wrap(VIEWS[view](self.memory))

    arrays = map(unwrap, ys(load(chain("Keeper"), Keeper).run(range(4), workers=workers)))
    assert [(a[0, 0], a.flags.writeable) for a in arrays] == [(x, False) for x in range(4)]


def test_a_view_of_what_cannot_change_is_shared():
    for view in (Detections([[0, 0, 1, 1]]).boxes[0], np.frombuffer(bytes(8))):
        assert private_copy({"v": view})["v"] is view


@pytest.mark.parametrize(
    ("module", "has_hint"), [("late_file", True), ("late_folder.inner", True), ("nowhere", False)]
)
def test_a_neighbour_that_is_imported_in_process_gets_a_hint(here, module, has_hint):
    Path("late_folder").mkdir()
    Path("late_folder/inner.py").touch()
    Path("late_file.py").touch()
    Path("late.py").write_text(f"def late(x: int) -> int:\n    import {module}\n    return x\n")
    Path("g.yaml").write_text(
        "imports: [./late.py]\ninputs: {x: int}\n"
        "nodes: {late: {type: late, inputs: {x: x}}}\noutputs: {y: late}\n"
    )
    with pytest.raises(NodeError, match="No module named") as caught:
        list(visiongraph.load("g.yaml").run([1]))
    assert ("import it at the top" in str(caught.value)) == has_hint

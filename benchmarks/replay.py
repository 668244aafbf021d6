"""Runs a detector once, for comparisons of what comes after it."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import visiongraph
from visiongraph import Detections, Frame, Tracks, as_node

from .datasets import Clip


class Replay:
    """The detections of one node of a built-in graph."""

    def __init__(self, graph: str, node: str, params: Mapping[str, Any] | None = None) -> None:
        self._graph, self._node = visiongraph.load(graph, params), node
        self._recorded: dict[Clip, dict[int, Detections]] = {}

    def recorded(self, clip: Clip) -> dict[int, Detections]:
        if clip not in self._recorded:
            run = self._graph.run(clip.source, taps=[self._node])
            self._recorded[clip] = {r.frame.index: r.taps[self._node] for r in run}
        return self._recorded[clip]

    def tracks(self, graph: str, clip: Clip, seed: int) -> dict[int, Tracks]:
        """Of a graph that has the same node, with the recording in its place."""
        recorded = self.recorded(clip)

        @as_node
        def replayed(frame: Frame) -> Detections:
            return recorded[frame.index]

        with TemporaryDirectory() as folder:
            file = Path(folder) / "replay.yaml"
            file.write_text(f"extends: {graph}\nnodes: {{{self._node}: {{type: replayed}}}}")
            return clip.tracks(visiongraph.load(file, nodes=[replayed]), seed=seed)

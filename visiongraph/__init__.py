"""Vision pipelines as graphs of typed nodes.

The names here, with `visiongraph.geometry`, `visiongraph.scene` and `visiongraph.toolkit`, are the
public interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .batch.api import run_to_folder
    from .batch.outcomes import Outcome
    from .builder import Graph
    from .errors import GraphError, InputError, NodeError
    from .evaluate import score
    from .messages import (
        CameraMotion,
        Costs,
        Detections,
        Flow,
        Frame,
        Image,
        Mask,
        Matches,
        ProbabilityMap,
        Reasons,
        SoftMask,
        Status,
        Tracks,
        View,
        geometry,
    )
    from .node import (
        Columns,
        Gives,
        Needs,
        Node,
        NodeFunction,
        NumberedTracks,
        Param,
        as_detector,
        as_function,
        as_node,
        run_node,
    )
    from .pipeline import Pipeline, Result, Run, Stream, load
    from .runs.drawing import save_diagram
    from .tuning.api import compare, sweep

__all__ = [
    "CameraMotion",
    "Columns",
    "Costs",
    "Detections",
    "Flow",
    "Frame",
    "Gives",
    "Graph",
    "GraphError",
    "Image",
    "InputError",
    "Mask",
    "Matches",
    "Needs",
    "Node",
    "NodeError",
    "NodeFunction",
    "NumberedTracks",
    "Outcome",
    "Param",
    "Pipeline",
    "ProbabilityMap",
    "Reasons",
    "Result",
    "Run",
    "SoftMask",
    "Status",
    "Stream",
    "Tracks",
    "View",
    "as_detector",
    "as_function",
    "as_node",
    "compare",
    "geometry",
    "load",
    "run_node",
    "run_to_folder",
    "save_diagram",
    "score",
    "sweep",
]


def __getattr__(name: str) -> Any:
    # Names load on first use, lowest floor first, so `visiongraph --help` does not import numpy.
    if name in __all__:
        for floor in (
            "errors",
            "messages",
            "node",
            "builder",
            "pipeline",
            "evaluate",
            "runs.drawing",
            "batch.api",
            "tuning.api",
        ):
            module = import_module(f".{floor}", __name__)
            if hasattr(module, name):
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

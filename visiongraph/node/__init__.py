"""The node contract: how a node is declared, found and called."""

from .base import Node
from .calling import NodeFunction, as_function
from .detector import as_detector
from .function import as_node
from .params import Param
from .ports import Columns, NumberedTracks
from .qualities import Gives, Needs
from .runner import run_node

__all__ = [
    "Columns",
    "Gives",
    "Needs",
    "Node",
    "NodeFunction",
    "NumberedTracks",
    "Param",
    "as_detector",
    "as_function",
    "as_node",
    "run_node",
]

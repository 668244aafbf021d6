"""The node contract: how a node is declared, found and called."""

from .base import Node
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
    "NumberedTracks",
    "Param",
    "as_detector",
    "as_node",
    "run_node",
]

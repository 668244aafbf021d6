"""Nodes that post-process tracks after the loop, looking a bounded number of frames ahead."""

from .backward import Backward
from .clip import Clip
from .confirm import Confirm, DropShort
from .drop_doubles import DropDoubles
from .extend import Extend
from .fill_gaps import FillGaps
from .identify_faces import IdentifyFaces
from .join import Join
from .scale import Scale
from .smooth import Smooth
from .turn_back import TurnBack

__all__ = [
    "Backward",
    "Clip",
    "Confirm",
    "DropDoubles",
    "DropShort",
    "Extend",
    "FillGaps",
    "IdentifyFaces",
    "Join",
    "Scale",
    "Smooth",
    "TurnBack",
]

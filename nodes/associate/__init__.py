"""Data association: the cost matrices, gates and assignment that pair tracks and detections."""

from .affinity import Affinity
from .appearance import Embedding, Histogram, Recognise
from .assign import Assign
from .distance import Distance, Mahalanobis
from .forward_backward import ForwardBackward
from .gates import Combine, Only, Prefer, SameClass
from .groups import Groups
from .learned import Learned
from .overlap import Overlap
from .proximity import Proximity

__all__ = [
    "Affinity",
    "Assign",
    "Combine",
    "Distance",
    "Embedding",
    "ForwardBackward",
    "Groups",
    "Histogram",
    "Learned",
    "Mahalanobis",
    "Only",
    "Overlap",
    "Prefer",
    "Proximity",
    "Recognise",
    "SameClass",
]

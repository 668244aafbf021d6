"""What a node says about its own decisions, for `visiongraph explain`."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Reasons:
    """Why a node started, changed or deleted tracks on one frame, in words."""

    tracks: Mapping[int, str] = field(default_factory=dict)
    """By id, also for the tracks that the node has deleted."""
    detections: Mapping[int, str] = field(default_factory=dict)
    """By row, for the detections that started no track."""

"""Nodes that draw conclusions from tracks, most of which they write to the run's folder."""

from .counting.breakdown import Breakdown
from .counting.lines import Lines
from .counting.tables import Tables
from .counting.track_table import TrackTable
from .counting.zones import Zones
from .person_size import PersonSize
from .pictures.crops import Crops
from .pictures.heat_map import HeatMap
from .pictures.summary import Summary
from .review.node import Review
from .travel.speed import Speed

__all__ = [
    "Breakdown",
    "Crops",
    "HeatMap",
    "Lines",
    "PersonSize",
    "Review",
    "Speed",
    "Summary",
    "Tables",
    "TrackTable",
    "Zones",
]

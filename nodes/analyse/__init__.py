"""Nodes that draw conclusions from tracks, most of which they write to the run's folder."""

from .counting.lines import Lines
from .counting.tables import Tables
from .counting.zones import Zones
from .person_size import PersonSize
from .pictures.crops import Crops
from .pictures.heat_map import HeatMap
from .pictures.summary import Summary

__all__ = ["Crops", "HeatMap", "Lines", "PersonSize", "Summary", "Tables", "Zones"]

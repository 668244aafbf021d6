"""Nodes that draw conclusions from tracks, most of which they write to the run's folder."""

from .crops import Crops
from .heat_map import HeatMap
from .lines import Lines
from .person_size import PersonSize
from .summary import Summary
from .tables import Tables
from .zones import Zones

__all__ = ["Crops", "HeatMap", "Lines", "PersonSize", "Summary", "Tables", "Zones"]

"""Nodes that make and clean masks."""

from .background import Background
from .change import Change
from .difference import Difference
from .ignore import Ignore
from .logic import Logic
from .markov import Markov
from .morphology import Morphology
from .skin.adapt import AdaptOdds
from .skin.box import SkinBox
from .skin.ellipse import SkinEllipse
from .skin.learned import LearnedSkin
from .skin.table import SkinTable
from .soften import Soften
from .threshold import ColourRange, Threshold

__all__ = [
    "AdaptOdds",
    "Background",
    "Change",
    "ColourRange",
    "Difference",
    "Ignore",
    "LearnedSkin",
    "Logic",
    "Markov",
    "Morphology",
    "SkinBox",
    "SkinEllipse",
    "SkinTable",
    "Soften",
    "Threshold",
]

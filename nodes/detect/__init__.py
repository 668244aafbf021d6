"""Nodes that find objects in one frame, or work on what was found."""

from .blobs import Blobs
from .cascade.node import Cascade
from .colours import Histograms, PartColours
from .contours import Contours
from .edgelets.node import Edgelets
from .fragments import DropFragments
from .given.boxes import Given
from .given.by_correlation import ByCorrelation
from .ignore import Ignore
from .maxima import Maxima
from .merge import Merge
from .neural.embed import Embed
from .neural.hub import Hub
from .neural.leaning import LeaningPeople
from .neural.upright import Upright
from .neural.yolo import Yolo
from .neural.yunet import Yunet
from .neural.yunet_scales import YunetScales
from .relative_scores import RelativeScores
from .skin.node import SkinRegions
from .untile import Untile
from .verify.node import VerifyParts
from .wavelets.node import Wavelets

__all__ = [
    "Blobs",
    "ByCorrelation",
    "Cascade",
    "Contours",
    "DropFragments",
    "Edgelets",
    "Embed",
    "Given",
    "Histograms",
    "Hub",
    "Ignore",
    "LeaningPeople",
    "Maxima",
    "Merge",
    "PartColours",
    "RelativeScores",
    "SkinRegions",
    "Untile",
    "Upright",
    "VerifyParts",
    "Wavelets",
    "Yolo",
    "Yunet",
    "YunetScales",
]

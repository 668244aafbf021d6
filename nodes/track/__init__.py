"""Trackers: motion models and appearance models that carry tracks from frame to frame."""

from .adaptive.correct import AdaptiveCorrect
from .adaptive.predict import AdaptivePredict
from .condensation import Condensation
from .confidence import Confidence
from .embedding_model import EmbeddingModel
from .follow import Follow
from .hold_still import HoldStill
from .joint.propose import JointPropose
from .joint.weigh import JointWeigh
from .kalman.align import Align
from .kalman.correct import KalmanCorrect
from .kalman.predict import KalmanPredict
from .move_by_flow import Carry
from .particles.colour_model import ColourModel
from .particles.propose import ParticlePropose
from .particles.weigh import ParticleWeigh
from .parts.mean_shift import MeanShift
from .parts.part_model import PartModel
from .pursuit.correct import PursuitCorrect
from .pursuit.face_and_hands import FaceAndHands
from .pursuit.predict import PursuitPredict

__all__ = [
    "AdaptiveCorrect",
    "AdaptivePredict",
    "Align",
    "Carry",
    "ColourModel",
    "Condensation",
    "Confidence",
    "EmbeddingModel",
    "FaceAndHands",
    "Follow",
    "HoldStill",
    "JointPropose",
    "JointWeigh",
    "KalmanCorrect",
    "KalmanPredict",
    "MeanShift",
    "PartModel",
    "ParticlePropose",
    "ParticleWeigh",
    "PursuitCorrect",
    "PursuitPredict",
]

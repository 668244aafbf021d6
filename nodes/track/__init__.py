"""Nodes that move tracks on from frame to frame."""

from .carry import Carry
from .colour_model import ColourModel
from .condensation import Condensation
from .face_and_hands import FaceAndHands
from .follow import Follow
from .joint_propose import JointPropose
from .joint_weigh import JointWeigh
from .kalman_correct import KalmanCorrect
from .kalman_predict import KalmanPredict
from .mean_shift import MeanShift
from .part_model import PartModel
from .particle_propose import ParticlePropose
from .particle_weigh import ParticleWeigh
from .pursuit_correct import PursuitCorrect
from .pursuit_predict import PursuitPredict

__all__ = [
    "Carry",
    "ColourModel",
    "Condensation",
    "FaceAndHands",
    "Follow",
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

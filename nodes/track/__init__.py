"""Nodes that move tracks on from frame to frame."""

from .colour_model import ColourModel
from .follow import Follow
from .kalman_correct import KalmanCorrect
from .kalman_predict import KalmanPredict
from .mean_shift import MeanShift
from .part_model import PartModel
from .particle_propose import ParticlePropose
from .particle_weigh import ParticleWeigh

__all__ = [
    "ColourModel",
    "Follow",
    "KalmanCorrect",
    "KalmanPredict",
    "MeanShift",
    "PartModel",
    "ParticlePropose",
    "ParticleWeigh",
]

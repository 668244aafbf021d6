"""Nodes that move tracks on from frame to frame."""

from .kalman_correct import KalmanCorrect
from .kalman_predict import KalmanPredict

__all__ = ["KalmanCorrect", "KalmanPredict"]

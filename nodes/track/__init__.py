"""Nodes that move tracks on from frame to frame."""

from .box_kalman import KalmanCorrect, KalmanPredict

__all__ = ["KalmanCorrect", "KalmanPredict"]

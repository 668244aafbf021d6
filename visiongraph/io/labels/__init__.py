"""Files of boxes: detections, tracks and truth."""

from .read import read_detections, read_tracks

__all__ = ["read_detections", "read_tracks"]

"""Files of boxes: detections, tracks and truth."""

from .context import Context
from .read import Labels, read_detections, read_labels, read_tracks

__all__ = ["Context", "Labels", "read_detections", "read_labels", "read_tracks"]

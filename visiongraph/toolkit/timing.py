"""Tolerant comparison of times, and running on every n-th frame."""

from ..messages import Frame

TIME_SLACK = 0.27
"""The tolerance in comparing times, in frame periods, so that rounded timestamps never decide.

It is not a round number, since round limits at round frame rates would fall exactly on it.
"""


def is_due(frame: Frame, every: int) -> bool:
    """Whether this is one of every `every` frames that the graph sees, also at a frame stride.

    Every photo is due, since no other frame shows the same.
    """
    if frame.photo:
        return True
    step = round(frame.dt * frame.index / frame.time) if frame.time > 0 else 1
    return frame.index // max(step, 1) % every == 0

"""How a time is compared with a limit, and which frames are one in so many."""

from ..messages import Frame

TIME_SLACK = 0.27
"""This share of a frame's period is forgiven, so that rounded timestamps never decide a case.

It is no round number, since round limits at round frame rates would fall exactly on it.
"""


def is_due(frame: Frame, every: int) -> bool:
    """True for one in so many frames, also if the graph sees only one in several of the input's.

    Every photo is due, since no other frame shows the same.
    """
    if frame.photo:
        return True
    step = round(frame.dt * frame.index / frame.time) if frame.time > 0 else 1
    return frame.index // max(step, 1) % every == 0

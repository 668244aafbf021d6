"""How a time is compared with a limit, and a step with a frame rate."""

SLACK = 0.27
"""This share of a frame's period is forgiven, so that rounded timestamps never decide a case.

It is no round number, since round limits at round frame rates would fall exactly on it.
"""

REFERENCE_FPS = 25
"""A random walk's step is given for a frame at this rate."""

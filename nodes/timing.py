"""How a time is compared with a limit."""

SLACK = 0.27
"""This share of a frame's period is forgiven, so that rounded timestamps never decide a case.

It is no round number, since round limits at round frame rates would fall exactly on it.
"""

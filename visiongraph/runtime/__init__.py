"""Runs a checked graph: the plan of steps, the scheduler and its threads."""

"""Runs of one graph on many inputs, in local processes or on a cluster."""

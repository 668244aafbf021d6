"""Nodes that draw conclusions from tracks, and write them to the run's folder."""

from .summary import Summary

__all__ = ["Summary"]

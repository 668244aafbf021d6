"""Detectors that run a neural model."""

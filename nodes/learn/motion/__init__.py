"""Trains the networks of the learned matcher and the adaptive motion model."""

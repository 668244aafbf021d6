"""Trained models, as plain arrays. docs/training.md says how each was made."""

"""Decodes and encodes video, sound and photos."""

"""Overlays, captions and charts."""

"""Tracking people by the colours of their body parts (Wu and Nevatia 2007)."""

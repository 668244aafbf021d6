"""Detectors of body parts by their edges (Wu and Nevatia 2007)."""

"""Faces by their colour (Bhandarkar and Luo 2009, 5.1)."""

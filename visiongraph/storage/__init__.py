"""Recordings of a port's values, and the result cache."""

"""Counts at lines and in zones."""

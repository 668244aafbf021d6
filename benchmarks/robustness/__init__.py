"""Damaged files, large inputs and long runs."""

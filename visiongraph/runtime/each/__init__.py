"""Runs a node with `each`: its body, on the crop of each track or detection."""

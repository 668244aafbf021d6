"""Accuracy and speed beside the peers. `make benchmarks` runs them and rewrites the docs' tables."""

"""Accuracy and speed beside the peers. `make benchmarks` writes them into the docs."""

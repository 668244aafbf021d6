"""Parameter sweeps and comparisons of graphs on labelled sequences."""

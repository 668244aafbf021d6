"""Each paper's graphs, and that paper's own experiments."""

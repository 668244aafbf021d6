"""One run of a graph, its output folder and its report."""

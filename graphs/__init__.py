"""The built-in graphs. `parts/` holds the subgraphs that they share."""

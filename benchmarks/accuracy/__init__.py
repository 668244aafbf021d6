"""How well the graphs track, beside the peers."""

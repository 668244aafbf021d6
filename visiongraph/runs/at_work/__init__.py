"""What each stage of a graph gave on one frame, for `draw --run`."""

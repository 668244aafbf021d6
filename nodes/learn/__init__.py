"""The recipes of `visiongraph train`, and what they share."""

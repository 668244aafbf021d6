"""`visiongraph train contours`."""

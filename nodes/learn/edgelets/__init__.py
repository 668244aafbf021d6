"""`visiongraph train edgelets`."""

"""`visiongraph train skin`."""

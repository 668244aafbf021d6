"""`visiongraph train part-masks`."""

"""`visiongraph train haar`."""

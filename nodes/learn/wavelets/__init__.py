"""`visiongraph train wavelets`."""

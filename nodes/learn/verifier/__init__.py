"""`visiongraph train verifier`."""

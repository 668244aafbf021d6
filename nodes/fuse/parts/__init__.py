"""People from the responses of their parts (Wu and Nevatia 2007)."""

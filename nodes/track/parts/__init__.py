"""Following people by the colours of their parts (Wu and Nevatia 2007)."""

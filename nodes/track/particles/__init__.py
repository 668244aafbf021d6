"""A particle filter on colour (Karlsson et al. 2008)."""

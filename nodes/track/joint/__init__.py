"""The joint particle filter on skin, outline and flow (Bhandarkar and Luo 2009)."""

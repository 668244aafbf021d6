"""Three models of the colour of skin."""

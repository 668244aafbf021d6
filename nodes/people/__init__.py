"""Models of people and faces that several roles share."""

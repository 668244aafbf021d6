"""How far and how fast tracks go."""

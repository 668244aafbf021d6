"""A second opinion on where people are, from a small network."""

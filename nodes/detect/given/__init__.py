"""Following what the user points out, with no trained detector."""

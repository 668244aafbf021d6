"""The studio: a local page on which a graph is edited beside what it does."""

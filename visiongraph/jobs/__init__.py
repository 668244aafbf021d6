"""One run to one output folder."""

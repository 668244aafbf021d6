"""Pages for a browser: a run's report, the index of many, and the preview."""

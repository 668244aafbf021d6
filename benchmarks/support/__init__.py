"""What the measurements share: the data, timing, scoring, and the scripts that we compare with."""

"""A second stage for detectors of people: a small network that rescores and refines boxes."""

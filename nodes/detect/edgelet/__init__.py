"""Part detectors of boosted edgelet features (Wu and Nevatia 2007, section 4)."""

"""Face probabilities from wavelet attributes (Verma et al. 2003)."""

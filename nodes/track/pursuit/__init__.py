"""The partial Kalman filter on a person and their face (Girondel et al. 2004)."""

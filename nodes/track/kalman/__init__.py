"""A constant-velocity Kalman filter on boxes."""

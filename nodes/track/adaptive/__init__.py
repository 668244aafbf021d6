"""A motion model that learns from the footage how things move there."""

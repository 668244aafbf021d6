"""Sub-pixel interpolation of a best match."""


def vertex(before: float, lowest: float, after: float) -> float:
    """Return the offset from the middle value to the minimum of a parabola through all three."""
    return float((before - after) / max(2 * (before + after - 2 * lowest), 1e-9))

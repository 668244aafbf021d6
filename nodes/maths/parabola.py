"""The place of a best match, finer than the grid that it was found on."""


def vertex(before: float, lowest: float, after: float) -> float:
    """Where a parabola through three neighbours is lowest."""
    return float((before - after) / max(2 * (before + after - 2 * lowest), 1e-9))

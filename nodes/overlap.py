"""Box overlap for kernels: the compiled counterpart of `geometry.iou`, for one pair."""

from visiongraph.kernels import helper
from visiongraph.messages.arrays import Array


@helper
def overlap_of(a: Array, b: Array, buffer: float) -> tuple[float, float]:
    """Intersection over union, and over `a`, with both boxes grown on each side by a share."""
    aw, ah, bw, bh = a[2] - a[0], a[3] - a[1], b[2] - b[0], b[3] - b[1]
    across = min(a[2] + buffer * aw, b[2] + buffer * bw) - max(
        a[0] - buffer * aw, b[0] - buffer * bw
    )
    if across <= 0:
        return 0.0, 0.0
    down = min(a[3] + buffer * ah, b[3] + buffer * bh) - max(a[1] - buffer * ah, b[1] - buffer * bh)
    if down <= 0:
        return 0.0, 0.0
    shared = across * down / (1 + 2 * buffer) ** 2
    return shared / (aw * ah + bw * bh - shared), shared / (aw * ah)

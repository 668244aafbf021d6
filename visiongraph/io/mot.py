"""MOTChallenge text: frame, id, left, top, width, height, score, and three unused fields."""

from ..messages import Detections, Tracks


def mot_rows(index: int, table: Detections | Tracks) -> str:
    """One frame's rows. The format counts frames and pixels from 1."""
    if isinstance(table, Tracks):
        ids, scores = table.ids.tolist(), table.confidence.tolist()
    else:
        ids, scores = [-1] * len(table), table.scores.tolist()
    rows = sorted(zip(ids, table.boxes.tolist(), scores, strict=True), key=lambda row: row[0])
    return "".join(
        f"{index + 1},{id},{x1 + 1:.2f},{y1 + 1:.2f},{x2 - x1:.2f},{y2 - y1:.2f},"
        f"{score:.4g},-1,-1,-1\n"
        for id, (x1, y1, x2, y2), score in rows
    )

"""Runs a tracker of the `trackers` package at its defaults, and prints its seconds as JSON.

`their_trackers.py CLASS DETECTIONS FPS FIRST_INDEX LENGTH RESULT`. Only `update` is timed.
"""

import json
import sys
from pathlib import Path
from time import perf_counter

import numpy as np
import supervision
import trackers


def run(name: str, detections: str, fps: str, first: str, length: str, result: str) -> float:
    rows = np.loadtxt(detections, delimiter=",", usecols=range(7), ndmin=2)
    options = {"enable_cmc": False} if name == "BoTSORTTracker" else {}
    tracker = getattr(trackers, name)(frame_rate=float(fps), **options)
    seconds, lines = 0.0, []
    for frame in range(int(first) + 1, int(length) + 1):
        own = rows[rows[:, 0] == frame]
        boxes = np.hstack([own[:, 2:4], own[:, 2:4] + own[:, 4:6]])
        found = supervision.Detections(boxes, confidence=own[:, 6])
        started = perf_counter()
        tracked = tracker.update(found)
        seconds += perf_counter() - started
        for (x1, y1, x2, y2), id in zip(tracked.xyxy, tracked.tracker_id, strict=True):
            if id >= 0:
                lines.append(f"{frame},{id},{x1},{y1},{x2 - x1},{y2 - y1},1,-1,-1,-1\n")
    Path(result).write_text("".join(lines))
    return seconds


if __name__ == "__main__":
    print(json.dumps(run(*sys.argv[1:])))

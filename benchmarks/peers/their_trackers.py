"""Runs trackers of the `trackers` package at their defaults, and prints their seconds as JSON.

For each run, the arguments are `CLASS DETECTIONS FPS FIRST_INDEX LENGTH RESULT`. Each has two
times: that of `update` alone, and that with the reading and writing of the files.
"""

import json
import sys
from pathlib import Path
from time import perf_counter

import numpy as np
import supervision
import trackers

_ARGUMENTS = 6


def run(name: str, detections: str, fps: str, first: str, length: str, result: str) -> list[float]:
    began = perf_counter()
    rows = np.loadtxt(detections, delimiter=",", usecols=range(7), ndmin=2)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    starts = np.searchsorted(rows[:, 0], np.arange(int(length) + 2))
    options = {"enable_cmc": False} if name == "BoTSORTTracker" else {}
    tracker = getattr(trackers, name)(frame_rate=float(fps), **options)
    seconds, lines = 0.0, []
    for frame in range(int(first) + 1, int(length) + 1):
        own = rows[starts[frame] : starts[frame + 1]]
        boxes = np.hstack([own[:, 2:4], own[:, 2:4] + own[:, 4:6]])
        found = supervision.Detections(boxes, confidence=own[:, 6])
        started = perf_counter()
        tracked = tracker.update(found)
        seconds += perf_counter() - started
        ids = tracked.tracker_id.tolist()
        for (x1, y1, x2, y2), id in zip(tracked.xyxy.tolist(), ids, strict=True):
            if id >= 0:
                box = f"{x1:.2f},{y1:.2f},{x2 - x1:.2f},{y2 - y1:.2f}"
                lines.append(f"{frame},{id},{box},1,-1,-1,-1\n")
    Path(result).write_text("".join(lines))
    return [seconds, perf_counter() - began]


if __name__ == "__main__":
    words = sys.argv[1:]
    runs = (words[at : at + _ARGUMENTS] for at in range(0, len(words), _ARGUMENTS))
    print(json.dumps([run(*own) for own in runs]))

"""The label files in a sequence's folder and in a run's, and the frames that a run covers."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import log

OTB_FILE = "groundtruth_rect.txt"
EVERY_FRAME = slice(None)


def truth_file(folder: Path) -> Path | None:
    """The labels of a sequence folder."""
    names = ("gt/gt.txt", "gt.txt", OTB_FILE)
    return next((folder / name for name in names if (folder / name).is_file()), None)


def tracks_file(folder: Path, *, with_names: bool = True) -> Path | None:
    """The file in a run's folder that holds its tracks."""
    names = ("tracks.csv", "tracks.jsonl", "tracks.txt") if with_names else ("tracks.txt",)
    return next((folder / name for name in names if (folder / name).is_file()), None)


def frames_of_run(path: Path) -> slice:
    """The frames processed by the run that wrote this file, or all frames if no run wrote it."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        record = json.loads(path.absolute().with_name("run.json").read_bytes())
        if path.name in (name.rstrip("/") for name in record["files"]):
            if not record["complete"]:
                log.warning("%s is from a run that did not finish.", path)
            return frames_in_record(record)
    return EVERY_FRAME


def frames_in_record(record: Mapping[str, Any]) -> slice:
    """The frames that a run processed, according to its `run.json`."""
    start, stop, step = (int(end) if end else None for end in record["frame_range"])
    first, count = start or 0, int(record["frames"]) + int(record["dropped"])
    # A file of detections ends with its last box, and the footage may go on without any.
    main_input, *_ = record["inputs"]
    main_type = record["graph"]["inputs"][main_input]
    is_open_ended = record["complete"] and "Detections" in main_type
    if is_open_ended or not count or first < 0:
        return slice(start, stop, step)
    return slice(first, first + count * (step or 1), step)

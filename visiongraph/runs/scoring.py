"""Scores a finished run against the labels of its sequence."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..errors import InputError, log
from ..evaluate.mistakes import Mistake, mistakes_in
from ..evaluate.scoring import DEFAULT_IOU, pair_sequences, scores_of
from ..evaluate.sides import Side
from ..labels import read_tracks
from ..labels.folders import frames_in_record, tracks_file, truth_file
from ..paths import expanded
from .command import explain_command, where_to_run
from .record import RECORD_FILE, RunRecord, read_record


def score_run(folder: Path, source: Path, record: RunRecord) -> list[Mistake]:
    """Score a complete run if its source is a labelled sequence folder, and return its mistakes."""
    if not record.complete or "tracks.txt" not in record.files or not truth_file(source):
        return []
    frames = slice(*record.frame_range)
    try:
        found = Side(read_tracks(tracks_file(folder) or folder), frames_in_record(asdict(record)))
        sequences = pair_sequences(source, found, frames)
    except InputError as error:
        log.warning("the run is complete, but could not be scored: %s", error)
        return []
    record.scores = scores_of(sequences, DEFAULT_IOU)
    return mistakes_in(next(iter(sequences.values())), DEFAULT_IOU, frames.step or 1)


def how_to_explain(result: Path, switch: Mapping[str, Any]) -> list[str]:
    """Return the lines that say how to explain a switch, if a run wrote the result."""
    result = expanded(result)
    folders = [result / switch["sequence"], result] if result.is_dir() else [result.parent]
    for folder in folders:
        with suppress(InputError, OSError):
            record = read_record(folder / RECORD_FILE)
            frame, old, new = switch["frame"], switch["old_track"], switch["new_track"]
            command = explain_command(record, frame, new)
            if not command or not (result.is_dir() or result.name in record["files"]):
                continue
            place = where_to_run(record)
            lines = ["", f"To explain the first{f', in {place}' if place else ''}:", f"  {command}"]
            if (lost := switch["old_last_frame"] + (record["frame_range"][2] or 1)) <= frame:
                lines.append(f"Its cause may lie where track {old} left the object:")
                lines.append(f"  {explain_command(record, lost, old)}")
            return lines
    return []

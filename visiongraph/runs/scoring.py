"""Scores a finished run against the labels of its sequence."""

from dataclasses import asdict
from pathlib import Path

from ..errors import InputError, log
from ..evaluate.mistakes import Mistake, mistakes_in
from ..evaluate.scoring import DEFAULT_IOU, pair_sequences, scores_of
from ..evaluate.sides import Side
from ..labels import read_tracks
from ..labels.folders import frames_in_record, tracks_file, truth_file
from .record import RunRecord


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

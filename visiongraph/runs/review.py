"""What follows a run: its scores and its report."""

from dataclasses import asdict
from pathlib import Path

from ..errors import InputError, log
from ..evaluate.mistakes import Mistake, mistakes_in
from ..evaluate.scoring import DEFAULT_IOU, pair_sequences, scores_of
from ..evaluate.sides import Side
from ..graph import Graph
from ..labels import read_tracks
from ..labels.folders import frames_in_record, tracks_file, truth_file
from ..node.findings import Finding
from ..text import write_text
from .record import RunRecord
from .recorder import OVERLAY_FILE
from .report.digest import Digest
from .report.page import REPORT_FILE, report_page


def review(
    folder: Path,
    graph: Graph,
    source: Path,
    record: RunRecord,
    digest: Digest,
    findings: list[Finding],
) -> None:
    mistakes = _score(folder, source, record) if record.complete else []
    video = OVERLAY_FILE if (folder / OVERLAY_FILE).is_file() else None
    page = report_page(folder, graph, asdict(record), digest, video, mistakes, findings)
    write_text(folder / REPORT_FILE, page)


def _score(folder: Path, source: Path, record: RunRecord) -> list[Mistake]:
    """Score the run if its source is a labelled sequence folder, and return its mistakes."""
    if "tracks.txt" not in record.files or not truth_file(source):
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

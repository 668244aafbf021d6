"""Converts a label file from one format to another."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, log, suggest
from ..media.footage import open_footage
from ..media.reading import Reading
from ..media.source import picture_names
from ..messages import Detections, Frame, Tracks
from ..messages.clipping import clipped
from ..messages.frame import DEFAULT_FPS
from ..text import counted, write_text
from . import Context, Labels, read_labels
from .export import EXPORTS, Collected
from .export.yolo import write_pictures
from .folders import frames_of_run, tracks_file, truth_file
from .rows import indices_of
from .write import Boxes, CsvRows, jsonl_rows, mot_rows

FORMATS = "mot", "csv", "jsonl", *EXPORTS
MOST_EMPTY_FRAMES = 500_000
"""The limit for formats that list every frame, since a few rows can span millions of frames."""
_LIST_EVERY_FRAME = "jsonl", "yolo", "coco"


@dataclass
class Conversion:
    source: Path
    target: Path
    format: str
    reading: Reading
    footage: str | None = None
    fps: float | None = None
    class_name: str | None = None
    boxes_only: bool = False
    clip: bool = False

    def run(self) -> Labels:
        """Write the target. Nothing is left behind on failure, and no existing file is replaced."""
        if self.format not in FORMATS:
            raise InputError(f"unknown format '{self.format}'. {suggest(self.format, FORMATS)}")
        if self.target.is_file() or (
            self.target.is_dir() and (self.format != "yolo" or any(self.target.iterdir()))
        ):
            raise InputError(f"{self.target} exists already. Choose another name, or remove it.")
        self._footage = open_footage(self.footage, reading=self.reading) if self.footage else None
        self._context = Context(self.reading, self._footage)
        # A run's folder stands for its tracks, and a sequence's folder for its ground truth.
        file = tracks_file(self.source) or truth_file(self.source) or self.source
        labels = read_labels(file, self._context)
        if not labels.tables:
            log.warning("%s holds no boxes.", self.source)
        self._fps = self.fps or (self._footage and self._footage.fps) or labels.about.fps
        self._length = self._footage.count() if self._footage else labels.about.length
        if (last := max(labels.tables, default=-1) + 1) > self._length:
            message = "%s goes on to frame %d, but the footage has only %d."
            log.warning(message, self.source, last, self._length)
            self._length = last
        if len(part := range(1, self._length + 1)[frames_of_run(file)]) < self._length:
            labels.about.labelled = part
            message = "%s is from a run on only %s. The other frames get no labels."
            log.warning(message, file, counted(len(labels.about.labelled), "frame"))
        try:
            self.target.parent.mkdir(parents=True, exist_ok=True)
            (self._export if self.format in EXPORTS else self._write_rows)(labels)
        except BaseException as error:
            shutil.rmtree(self.target, ignore_errors=True)
            if isinstance(error, OSError):
                raise InputError(f"cannot write {self.target}: {error.strerror}.") from None
            raise
        return labels

    def _all_indices(self, labels: Labels) -> Sequence[int]:
        """The indices of the frames that the labels cover, in order."""
        return indices_of(labels.about.labelled or labels.about.sizes or range(1, self._length + 1))

    def _written_indices(self, labels: Labels) -> Sequence[int]:
        indices = self._all_indices(labels)
        if self.format not in _LIST_EVERY_FRAME:
            # The first frame tells CVAT the picture's size, even if no frame has a box.
            return sorted(labels.tables) or indices[:1]
        if (empty := len(indices) - len(labels.tables)) > MOST_EMPTY_FRAMES:
            raise InputError(
                f"{self.source} has {empty:,} frames without a box. The format {self.format} lists "
                f"each of them, and its limit is {MOST_EMPTY_FRAMES:,}. Check the frame numbers, "
                "or choose csv, mot, cvat or coco-results, which leave such frames out."
            )
        return indices

    def _frames(self, labels: Labels) -> Iterator[tuple[Frame, Boxes]]:
        about, fps = labels.about, self._fps or DEFAULT_FPS
        indices, size = self._written_indices(labels), about.size or self._context.size(self.source)
        # Training code refuses a box that reaches outside its picture.
        clip = self.clip or (self.boxes_only and self.format == "coco")
        needs_size = clip or (self.format in EXPORTS and EXPORTS[self.format].needs_size)
        if needs_size and not size and not all(index + 1 in about.sizes for index in indices):
            size = self._context.required_size(
                self.source, "does not say how large its pictures are"
            )
        has_ids = any(isinstance(table, Tracks) for table in labels.tables.values())
        nothing = Tracks.empty() if has_ids and not self.boxes_only else Detections.empty()
        for index in indices:
            frame = Frame(index, index / fps, 1 / fps, about.sizes.get(index + 1, size))
            table = self._changed(labels.tables[index]) if index in labels.tables else nothing
            yield frame, clipped(table, frame) if clip else table

    def _changed(self, table: Boxes) -> Boxes:
        if self.class_name and len(table):
            table = table.with_columns(classes=0, label=self.class_name)
        if not self.boxes_only:
            return table
        # In ground truth, a confidence of 0 marks a box to ignore.
        kept = table[table.confidence != 0] if isinstance(table, Tracks) else table
        named = {"label": kept["label"]} if "label" in kept else {}
        return Detections(kept.boxes, 1.0, kept.classes, **named)

    def _export(self, labels: Labels) -> None:
        about = labels.about
        pictures = picture_names(self._footage) if self._footage else {}
        collected = Collected.like(about, pictures, self._fps, self._length)
        collected.frames = self._all_indices(labels)
        if self.class_name:
            collected.names, collected.classes_from_one = {}, False
        for frame, table in self._frames(labels):
            collected.add(frame, table)
        is_open = self._length - 1 in labels.tables and not self._footage
        if self.format == "cvat" and is_open and not about.states_length:
            log.warning(
                "the video is taken to end with the last box, at frame %d. If it is longer, give "
                "--footage VIDEO, or CVAT will show those boxes until its end.",
                self._length,
            )
        EXPORTS[self.format].write(collected, self.target)
        if self.format == "yolo" and self.boxes_only and self._footage:
            write_pictures(collected, self._footage, self.target)

    def _write_rows(self, labels: Labels) -> None:
        frames, names = self._frames(labels), {*labels.about.names.values()}
        if self.format == "mot":
            if len(names) > 1:
                log.warning("MOTChallenge rows have no class names. To keep those, use --to csv.")
            text = "".join(mot_rows(f.index, table, with_class=not names) for f, table in frames)
        elif self.format == "csv":
            rows = CsvRows(())
            text = "".join(rows(frame, table) for frame, table in frames) + rows.missing_header()
        else:
            text = "".join(jsonl_rows(frame, table, ()) for frame, table in frames)
        if self.format != "mot" and not self._fps:
            log.warning(
                "%s has no frame rate, so the times are for %g a second. Give --fps or --footage.",
                *(self.source, DEFAULT_FPS),
            )
        write_text(self.target, text)

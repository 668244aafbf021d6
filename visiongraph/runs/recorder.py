"""Writes each frame's outputs, taps and overlay into the run's folder."""

from collections import deque
from collections.abc import Callable, Collection
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from ..draw.overlay import Overlay, backdrop
from ..draw.sheet import sheet
from ..errors import InputError, suggest
from ..graph import Graph, Link
from ..graph.descent import tracks_behind
from ..graph.each import parents_of
from ..graph.model import VIDEO_OUTPUT, PlacedNode
from ..graph.roles import DETECTOR
from ..growing_file import GrowingFile
from ..inputs.detections_in import DetectionsFile
from ..inputs.feed import Feed
from ..labels.export import EXPORTS, Collected
from ..labels.rows import About
from ..labels.write import box_header, box_rows, jsonl_rows, mot_rows, stamp_of
from ..media.pictures import fitted
from ..media.reading import Reading
from ..media.source import picture_names
from ..media.video_in import VideoFile
from ..media.video_out import VideoWriter
from ..messages import MESSAGES, Detections, Frame, Image, SoftMask, Table, Tracks
from ..messages.crops import Crops
from ..messages.frame import DEFAULT_FPS
from ..messages.jsonl import json_line
from ..messages.raster import Raster
from ..pipeline import Result
from ..pipeline.track_ids import HINDSIGHT_FRAMES
from ..runtime.plan import tracker_columns, working_columns
from ..storage.recording import SUFFIX as RECORDING
from ..storage.recording import RecordingWriter
from .growing_table import GrowingTable, StandbyTable
from .photo_files import OVERLAY_SIDE, PhotoFiles
from .report.digest import Digest
from .value_rows import gives_rows, value_row

OVERLAY_FILE, _VIDEO_FILE = "overlay.mp4", f"{VIDEO_OUTPUT}.mp4"
_FURTHER_FORMATS = ("csv", "jsonl", *EXPORTS)
"""How long a tap waits for its tentative tracks to be given their ids."""
_FRAMES_BEFORE_LABEL_CHECK = 100
Write = Callable[[Frame, Any], None]


@dataclass(frozen=True)
class _File:
    name: str
    source: str
    is_tap: bool
    of_boxes: bool
    export: str | None = None


class Recorder:
    """Writes a run's files. It lists them when it is made, and touches none before `open`."""

    def __init__(
        self,
        graph: Graph,
        taps: Collection[str],
        formats: Collection[str],
        *,
        overlay: bool,
        label: str | None = None,
        photos: PhotoFiles | None = None,
    ) -> None:
        self.frames = 0
        self.ids: set[int] = set()
        """Every track id seen on the output `tracks`."""
        self._photos, self._has_overlay = photos, overlay
        self._unrelated = photos if photos and photos.unrelated else None
        for name in set(formats) - {"mot", *_FURTHER_FORMATS}:
            raise InputError(f"unknown format '{name}'. {suggest(name, _FURTHER_FORMATS)}")
        self._internal = working_columns(graph)
        self._has_tracks = bool(graph.track_outputs)
        if _needs_csv(graph, formats, self._internal):
            formats = [*formats, "csv"]
        further = [name for name in _FURTHER_FORMATS if name in formats]
        self._files = [
            f for n, link in graph.outputs.items() for f in _files(graph, n, link, further)
        ]
        self._files += [
            f for n in dict.fromkeys(taps) for f in _files(graph, n, graph.tap(n), None)
        ]
        self._named = {f: tap for f in self._files if (tap := _tap_naming_tracks(graph, f))}
        self._waiting: deque[list[Callable[[], None]]] = deque()
        self.taps = list(dict.fromkeys([*taps, *self._named.values()]))
        """What the results must have: the user's taps, and the outputs that are crops of tracks."""
        if photos and graph.edited_input:
            kept = (f for f in self._files if f.name != _VIDEO_FILE or photos.gives_video)
            self._files = [*kept, _File(photos.result, VIDEO_OUTPUT, False, False)]
        # The user's own nodes need not declare the columns that they add, so only the run can tell.
        may_add = not formats and any(map(_gives_own_table, graph.nodes.values()))
        boxes = (f for f in self._files if f.of_boxes and not f.is_tap and may_add)
        self._standby = [replace(file, name=f"{file.source}.csv") for file in boxes]
        self._overlay = Overlay(label=label)
        self.digest = Digest(tracker_columns(graph))
        self._open_files = ExitStack()
        self.files = [file.name for file in self._files]
        self.files += [self._unrelated.overlay if self._unrelated else OVERLAY_FILE] * overlay
        folded = [name.casefold() for name in self.files]
        for name in self.files:
            if folded.count(name.casefold()) > 1:
                raise InputError(f"two results would both go to {name}. Rename the graph's output.")

    def check_size(self, feed: Feed, reading: Reading) -> None:
        """Raise before the run if an export format needs a picture size that is unknown."""
        needy = [f.export for f in self._files if f.export and EXPORTS[f.export].needs_size]
        has_pixels = any(not isinstance(s, DetectionsFile) for s in feed.sources.values())
        if needy and not (has_pixels or feed.main.size or reading.size):
            raise InputError(
                f"--format {needy[0]} needs the picture's size. Give it as in --size 640x480, or "
                "give the footage too, with --input image=VIDEO."
            )

    def open(
        self,
        folder: Path,
        feed: Feed,
        threads: int,
        *,
        sound: VideoFile | None,
        tags_of: Path | None,
    ) -> None:
        """Open the files. The output `video` copies `sound`, and the metadata of `tags_of`."""
        self._folder, fps, live = folder, feed.fps, feed.live
        self._is_live = live
        footage = next((s for s in feed.sources.values() if s.is_pictures), feed.main)
        # Pictures that are tracked are the frames of a video, and their numbers name them.
        self._picture_names = {} if self._has_tracks else picture_names(footage)

        def video(name: str) -> Write:
            taken: dict[str, Any] = (
                {"sound": sound, "tags_of": tags_of} if name == _VIDEO_FILE else {}
            )
            draft = name == OVERLAY_FILE
            # Photos are a minute apart, which suits no film.
            rate = DEFAULT_FPS if self._unrelated else fps
            writer = VideoWriter(folder / name, rate, threads, live=live, draft=draft, **taken)
            self._open_files.callback(writer.close)
            return lambda frame, value: writer.write(_picture(value), frame.time * (fps / rate))

        self._write_overlay = video(OVERLAY_FILE)
        self._writers: list[tuple[_File, Write]] = []
        for file in (*self._files, *self._standby):
            if file.name.endswith(RECORDING):
                recording = RecordingWriter(folder / file.name, fps)
                self._open_files.callback(recording.close)
                self._writers.append((file, recording.write))
            elif file.export:
                about = feed.main.about if isinstance(feed.main, DetectionsFile) else About()
                collected = Collected.like(about, picture_names(footage), fps, feed.main.length)
                self._open_files.callback(EXPORTS[file.export].write, collected, folder / file.name)
                self._writers.append((file, collected.add))
            elif self._photos and file.name == self._photos.result:
                self._writers.append((file, partial(self._write_photo, self._photos)))
            elif file.name.endswith(".mp4"):
                self._writers.append((file, video(file.name)))
            else:
                opener = self._table if file.name.endswith(".csv") else self._lines
                self._writers.append((file, opener(folder, file)))
        self._open_files.callback(self._write_waiting, 0)

    def _write_photo(self, photos: PhotoFiles, frame: Frame, image: Image) -> None:
        file = photos.write(self._folder, frame, image)
        if frame.photo:
            self.digest.link_photo(frame.photo, "result", file)

    def _photo(self, frame: Frame) -> str | None:
        return frame.photo or self._picture_names.get(frame.index)

    def _table(self, folder: Path, file: _File) -> Write:
        header = box_header() if file.of_boxes else ["frame", "time"]
        kind = StandbyTable if file in self._standby else GrowingTable
        table = self._open_files.enter_context(closing(kind(folder / file.name, header)))

        def write(frame: Frame, value: Any) -> None:
            photo, hidden = self._photo(frame), self._internal
            if file.of_boxes:
                table.append(box_rows(frame, value, hidden, photo))
            else:
                table.append([value_row(stamp_of(frame, photo), file.source, value, hidden)])

        return write

    def _lines(self, folder: Path, file: _File) -> Write:
        stream = self._open_files.enter_context(closing(GrowingFile(folder / file.name)))

        def text_of(frame: Frame, value: Any) -> str:
            if not file.of_boxes:
                # A tap is asked for in order to see a node's working state.
                return json_line(frame, value, () if file.is_tap else self._internal)
            if file.name.endswith(".txt"):
                return mot_rows(frame.index, value)
            return jsonl_rows(frame, value, self._internal, self._photo(frame))

        return lambda frame, value: stream.append(text_of(frame, value))

    def write(self, result: Result, image: Image | None) -> Image | None:
        """Write one frame's results, and return the overlay if there is an image to draw on."""
        image = image and backdrop(image, result)
        if image and self._unrelated:
            image = fitted(image, min(max(image.size), OVERLAY_SIDE))
        drawn = image and Image(self._overlay.draw(result.frame, image, result))
        if drawn and self._has_overlay and self._unrelated:
            overlay = self._unrelated.write_overlay(self._folder, result.frame, drawn)
            self.digest.link_photo(result.frame.photo or "", "overlay", overlay)
        elif drawn and self._has_overlay:
            self._write_overlay(result.frame, drawn)
        self.digest.add(result.frame, result, image)
        self._waiting.append([])
        for file, write in self._writers:
            if file in self._named:
                later = result._later(self._named[file])
                self._waiting[-1].append(partial(_write_named, write, result.frame, later))
                continue
            is_recording = file.name.endswith(RECORDING)
            # A replay needs the ids that the nodes had.
            taps = result.inner_taps if is_recording else result.taps
            value = (taps if file.is_tap else result)[file.source]
            if isinstance(value, Crops):
                value = Image(sheet(value))
            if value is not None or is_recording:
                write(result.frame, value)
            if file.name == "tracks.txt" and isinstance(value, Tracks):
                self.ids.update(value.ids.tolist())
        self._write_waiting(HINDSIGHT_FRAMES)
        self.frames += 1
        if self._is_live and self.frames % _FRAMES_BEFORE_LABEL_CHECK == 0:
            self._overlay.captions.warn_of_unknown(self._internal)
        return drawn

    def _write_waiting(self, frames_left: int) -> None:
        while len(self._waiting) > frames_left:
            for write in self._waiting.popleft():
                write()

    def json_line(self, result: Result) -> str:
        return jsonl_rows(result.frame, result["tracks"], self._internal)

    def close(self) -> None:
        self._open_files.close()
        self._overlay.captions.warn_of_unknown(self._internal)


def _tap_naming_tracks(graph: Graph, file: _File) -> str | None:
    """The tap that a file is written from, if it holds ids that hindsight may settle."""
    link = graph.tap(file.source) if file.is_tap else graph.trace(graph.outputs[file.source])
    if link is None or file.name.endswith(RECORDING):
        return None
    kind = graph.port_at(link).kind
    if not file.is_tap:
        return str(link) if kind is Crops and tracks_behind(graph, link) else None
    names_tracks = kind is Tracks or tracks_behind(graph, link) or parents_of(graph, link)
    return file.source if names_tracks else None


def _write_named(write: Write, frame: Frame, later: Callable[[int], Any]) -> None:
    value = later(HINDSIGHT_FRAMES)
    if isinstance(value, Crops):
        value = Image(sheet(value, [crop.key for crop in value.crops]))
    if value is not None:
        write(frame, value)


def _needs_csv(graph: Graph, formats: Collection[str], internal: Collection[str]) -> bool:
    """Whether the boxes may have columns that would be lost in the formats that were asked for."""
    ports = [(p, node) for node in graph.nodes.values() for p in node.spec.outputs.values()]
    # Scores go by class, and only two formats give scoring the classes' names.
    has_names = any("label" in port.columns_for(node.params) for port, node in ports)
    # A user's own detector need not declare its names, masks or keypoints.
    has_names |= any(node.slot is DETECTOR and not node.role for node in graph.nodes.values())
    if formats or has_names:
        return has_names and not {"csv", "jsonl"} & {*formats}
    links = filter(None, map(graph.trace, graph.outputs.values()))
    kinds = Table if any(graph.port_at(link).kind is Detections for link in links) else Tracks
    return any(
        {*port.columns_for(node.params)}.difference(internal)
        for port, node in ports
        if issubclass(port.kind, kinds)
    )


def _gives_own_table(node: PlacedNode) -> bool:
    return not node.role and any(issubclass(p.kind, Table) for p in node.spec.outputs.values())


def _files(graph: Graph, name: str, link: Link, further: list[str] | None) -> list[_File]:
    """List the files of an output in the `further` formats, or of a tap if `further` is None."""
    traced, is_tap = graph.trace(link), further is None
    kind = graph.port_at(traced).kind if traced else object
    # Tapped tracks are wanted for their status and state, which MOTChallenge rows cannot hold.
    of_boxes = issubclass(kind, Detections) or (issubclass(kind, Tracks) and not is_tap)
    suffixes = ["mp4" if issubclass(kind, Raster | Crops) or _draws(kind) else "jsonl"]
    if of_boxes:
        suffixes = ["txt", *(form for form in further or () if form not in EXPORTS)]
    if traced and not is_tap and suffixes == ["jsonl"] and gives_rows(graph.port_at(traced)):
        suffixes.append("csv")
    if is_tap and issubclass(kind, MESSAGES):
        suffixes.append(RECORDING[1:])
    stem = "tap-" + name.replace("/", ".") if is_tap else name
    exports = [form for form in further or () if form in EXPORTS and of_boxes]
    files = [_File(f"{stem}.{suffix}", name, is_tap, of_boxes) for suffix in suffixes]
    return files + [
        _File(stem + EXPORTS[form].ending, name, is_tap, True, form) for form in exports
    ]


def _draws(kind: type) -> bool:
    return callable(getattr(kind, "picture", None))


def _picture(value: Any) -> Any:
    raster = value.picture() if _draws(type(value)) else value
    if isinstance(raster, Image):
        return raster.to("bgr").pixels
    shares = raster.probabilities if isinstance(raster, SoftMask) else raster.pixels
    return cv2.cvtColor((255 * shares).astype(np.uint8), cv2.COLOR_GRAY2BGR)

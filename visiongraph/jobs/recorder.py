"""Writes each frame's outputs, taps and overlay into the run's folder."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from ..errors import InputError
from ..graph import Graph, Link
from ..io.jsonl import json_line
from ..io.mot import mot_rows
from ..io.overlay import Overlay
from ..io.video_out import VideoWriter
from ..messages import Detections, Frame, Image, Mask, Tracks
from ..messages.raster import Raster
from ..node.types import main_class
from ..pipeline import Result

OVERLAY_FILE = "overlay.mp4"
Write = Callable[[Frame, Any], None]


class Recorder:
    """Knows its files from the start, but touches none before `open`."""

    def __init__(self, graph: Graph, taps: Iterable[str], *, overlay: bool) -> None:
        self.frames = 0
        self.tracks = 0
        """How many ids the output `tracks` has had."""
        self._outputs = {n: n + _suffix(graph, link) for n, link in graph.outputs.items()}
        self._taps = {
            name: "tap-" + name.replace("/", ".") + _suffix(graph, graph.tap(name), tap=True)
            for name in taps
        }
        self._overlay = Overlay() if overlay else None
        self._writers: dict[str, Write] = {}
        self._open_files = ExitStack()
        self.files = [*self._outputs.values(), *self._taps.values()] + [OVERLAY_FILE] * overlay
        folded = [name.casefold() for name in self.files]
        for name in self.files:
            if folded.count(name.casefold()) > 1:
                raise InputError(f"two results would both go to {name}. Rename the graph's output.")

    def open(self, folder: Path, fps: float, threads: int) -> None:
        for name in self.files:
            path = folder / name
            is_video = path.suffix == ".mp4"
            self._writers[name] = self._video(path, fps, threads) if is_video else self._text(path)

    def _video(self, path: Path, fps: float, threads: int) -> Write:
        video = VideoWriter(path, fps, threads)
        self._open_files.callback(video.close)
        return lambda frame, value: video.write(_picture(value), frame.time)

    def _text(self, path: Path) -> Write:
        file = self._open_files.enter_context(path.open("x", encoding="utf-8", newline="\n"))

        def write(frame: Frame, value: Any) -> None:
            as_rows = path.suffix == ".txt"
            file.write(mot_rows(frame.index, value) if as_rows else json_line(frame, value))
            file.flush()

        return write

    def write(self, result: Result, image: Image | None) -> None:
        if self._overlay and image is not None:
            drawn = self._overlay.draw(result.frame, image, result)
            self._writers[OVERLAY_FILE](result.frame, Image(drawn))
        for files, values in ((self._outputs, result), (self._taps, result.taps)):
            for name, file in files.items():
                if values[name] is not None:
                    self._writers[file](result.frame, values[name])
        if "tracks" in self._outputs and isinstance(result["tracks"], Tracks):
            self.tracks = max([self.tracks, *result["tracks"].ids.tolist()])
        self.frames += 1

    def close(self) -> None:
        self._open_files.close()


def _suffix(graph: Graph, link: Link, *, tap: bool = False) -> str:
    traced = graph.trace(link)
    kind = main_class(graph.port_at(traced).type) if traced else object
    if issubclass(kind, Image | Mask):
        return ".mp4"
    # Tapped tracks are wanted for their status and state, which MOTChallenge rows cannot hold.
    return (
        ".txt"
        if issubclass(kind, Detections) or (issubclass(kind, Tracks) and not tap)
        else ".jsonl"
    )


def _picture(raster: Raster) -> Any:
    if isinstance(raster, Image):
        return raster.to("bgr").pixels
    return cv2.cvtColor(raster.pixels.astype(np.uint8) * 255, cv2.COLOR_GRAY2BGR)

"""The labelled sets, and how a graph is scored on one."""

import csv
import json
import os
import re
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import visiongraph
from visiongraph import Pipeline, Tracks
from visiongraph.evaluate.measures import measures, sums_of
from visiongraph.evaluate.pairing import has_mot17_classes, pair_up
from visiongraph.labels import read_tracks
from visiongraph.media.footage import open_footage
from visiongraph.media.sequence import read_info
from visiongraph.messages.arrays import Array
from visiongraph.runtime.threads import cores

from .common import COMMAND, DATA, Table


@dataclass(frozen=True)
class Clip:
    """A sequence folder, with the file in it that a graph gets, if not the footage."""

    folder: Path
    detections: str | None = None
    second_half: bool = False
    most_frames: int | None = None

    @property
    def source(self) -> Path:
        return self.folder / "det" / self.detections if self.detections else self.folder

    @property
    def frames(self) -> range:
        length = read_info(self.folder).length or 0
        return range(length // 2 if self.second_half else 0, length)[: self.most_frames]

    def pictures(self) -> Iterator[Array]:
        samples = open_footage(str(self.folder)).samples(self.frames)
        return (sample.value.pixels for sample in samples)

    def tracks(self, graph: Pipeline, **options: Any) -> dict[int, Tracks]:
        run = graph.run(self.source, frames=slice(self.frames.start, self.frames.stop), **options)
        return {result.frame.index: result["tracks"] for result in run}


def _clips(
    folder: str, names: str, detections: str | None = None, half: bool = False
) -> list[Clip]:
    return [Clip(DATA / folder / name, detections, half) for name in names.split()]


_MOT15 = "ADL-Rundle-6 ADL-Rundle-8 ETH-Bahnhof KITTI-13 PETS09-S2L1 TUD-Campus Venice-2"
_MOT17 = "MOT17-02 MOT17-04 MOT17-09 MOT17-10"
DETECTION_GRAPHS = ("sort", "bytetrack", "track-detections", "track-detections-smooth")
DETECTION_SETS = {
    "MOT15": _clips("people", _MOT15, "det.txt"),
    "MOT17": _clips("people", _MOT17, "det.txt"),
    "MOT17 YOLOX": _clips("people", _MOT17, "det_yolox.txt", half=True),
}
PEOPLE = _clips("people", "PETS09-S2L1 CAVIAR-OneLeaveShop1cor TUD-Campus MOT17-09")
FACES = _clips("faces", "ChokePoint David Girl FaceOcc1")
MODELS = {
    "people-onnx": DATA / "models/yolox_nano.onnx",
    "faces-onnx": DATA / "models/face_detection_yunet_2023mar.onnx",
}


@cache
def _truth(clip: Clip) -> tuple[dict[int, Tracks], bool]:
    truth, frames = read_tracks(clip.folder / "gt/gt.txt"), clip.frames
    return {i: t for i, t in truth.items() if i in frames}, has_mot17_classes(truth, "")


def pooled(results: Mapping[Clip, Mapping[int, Tracks]], iou: float = 0.5) -> dict[str, Any]:
    paired = (pair_up(_truth(clip)[0], found, _truth(clip)[1]) for clip, found in results.items())
    return measures([sums_of(one, iou) for one in paired])


def headline(scores: Mapping[str, Any]) -> str:
    return " / ".join(f"{scores[name]:.1f}" for name in ("HOTA", "MOTA", "IDF1"))


@cache
def tracks_of(graph: str, clip: Clip) -> dict[int, Tracks]:
    """At the graph's defaults. Several tables use the same run."""
    return clip.tracks(visiongraph.load(graph))


def table_of(command: str, file: str, *arguments: object) -> list[dict[str, Any]]:
    """The rows that `visiongraph compare` or `sweep` writes. All tables share one result cache."""
    with TemporaryDirectory() as out:
        words = [command, *arguments, "--cache", "--processes", cores(), "--out", out]
        environment = os.environ | {"VISIONGRAPH_CACHE": cache_folder().name}
        subprocess.run(
            [*COMMAND, *map(str, words)], check=True, env=environment, stdout=subprocess.DEVNULL
        )
        rows = csv.DictReader((Path(out) / file).read_text("utf-8").splitlines())
        return [{name: _number(text) for name, text in row.items()} for row in rows]


@cache
def cache_folder() -> "TemporaryDirectory[str]":
    return TemporaryDirectory()


def _number(text: str) -> Any:
    return json.loads(text) if re.fullmatch(r"-?[\d.]+(e-?\d+)?", text) else text


def compared(
    graphs: Sequence[str], clips: Sequence[Clip], iou: float = 0.5, seeds: int = 1
) -> dict[str, dict[str, dict[str, Any]]]:
    """Each graph's scores, for each clip and for "pooled"."""
    arguments = *graphs, *(clip.source for clip in clips), "--iou", iou, "--seeds", seeds
    scores: dict[str, dict[str, dict[str, Any]]] = {}
    for row in table_of("compare", "comparison.csv", *arguments):
        scores.setdefault(row["sequence"], {})[row["graph"]] = row
    return scores


def variant(name: str, graph: str, nodes: str, output: str = "") -> str:
    """The file of a graph with these nodes changed. `compared` knows it by that path."""
    file = Path(cache_folder().name) / f"{name}.yaml"
    outputs = f"outputs: {{tracks: {output}}}\n" if output else ""
    file.write_text(f"version: 3\nextends: {graph}\nnodes: {{{nodes}}}\n{outputs}")
    return str(file)


def score_table(graphs: Sequence[str], clips: Sequence[Clip], iou: float = 0.5) -> Table:
    """A column for each graph, and a row for each clip and for all of them together."""
    rows: Table = [("HOTA / MOTA / IDF1", *(f"`{name}`" for name in graphs))]
    scores = compared(graphs, clips, iou)
    return rows + [(clip, *map(headline, own.values())) for clip, own in scores.items()]

"""Real exports against their makers' own decoding, and what a re-identification model adds."""

import pickle
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import numpy as np

import visiongraph
from visiongraph import Detections, Image, geometry, run_node
from visiongraph.media.footage import open_footage
from visiongraph.messages.shapes import whole_masks
from visiongraph_nodes.detect import Yolo

from ..support.common import DATA, Table
from ..support.datasets import PEOPLE, headline, pooled

EXPORTS = "yolox_nano", "yolo11n-int8", "yolo26n-int8", "yolov8n-pose-uint8", "yolov8n-seg-uint8"
OSNET = DATA / "models/osnet_x0_25_msmt17.onnx"
_ROOT = Path(__file__).parents[2]
_LEAST, _OVERLAP = 0.25, 0.5


def _theirs(model: Path, pictures: list[Any]) -> list[dict[str, Any]]:
    with TemporaryDirectory() as folder:
        given, out = Path(folder, "pictures.npy"), Path(folder, "found")
        np.save(given, pictures)
        script = _ROOT / ".venv-makers/bin/python", _ROOT / "benchmarks/peers/makers_boxes.py"
        command = [*script, model, given, _LEAST, _OVERLAP, out]
        subprocess.run([*map(str, command)], check=True, stdout=subprocess.DEVNULL)
        found: list[dict[str, Any]] = pickle.loads(out.read_bytes())
        return found


def _compared(
    ours: list[Detections], theirs: list[dict[str, Any]], size: tuple[int, int]
) -> list[str]:
    boxes, points, masks = [], [], []
    for mine, other in zip(ours, theirs, strict=True):
        paired = mine[geometry.iou(other["boxes"].astype(float), mine.boxes).argmax(axis=1)]
        boxes += abs(paired.boxes - other["boxes"]).max(axis=1).tolist()
        if "keypoints" in other:
            # They cut keypoints off at the picture's edge.
            inside = paired["keypoints"][..., :2].clip(0, size)
            points += abs(inside - other["keypoints"][..., :2]).ravel().tolist()
        if "mask" in other:
            both = whole_masks(paired.columns), other["mask"]
            masks += (np.logical_and(*both).sum((1, 2)) / np.logical_or(*both).sum((1, 2))).tolist()
    rest = f"keypoints within {max(points):.2f}" if points else ""
    rest = f"masks overlap by {np.mean(masks):.0%}" if masks else rest
    return [str(sum(map(len, ours))), str(len(boxes)), f"{max(boxes):.2f}", rest]


def agreement() -> Table:
    samples = open_footage(str(DATA / "ordinary/backlit/video.mp4")).samples(range(0, 150, 15))
    pictures = [sample.value.pixels for sample in samples]
    rows: Table = [("Model", "Our people", "Theirs", "Largest difference in pixels", "And")]
    for name in EXPORTS:
        model = DATA / f"models/{name}.onnx"
        node = Yolo(model=model, classes=["person"], min_score=_LEAST, max_overlap=_OVERLAP)
        ours = run_node(node, [{"image": Image(picture)} for picture in pictures])
        rows.append((name, *_compared(ours, _theirs(model, pictures), pictures[0].shape[1::-1])))
    return rows


def appearance() -> Table:
    graphs = [visiongraph.load("track-people", params) for params in ({}, {"reid": OSNET})]
    results: list[dict[Any, Any]] = [{}, {}]
    seconds = {clip: [0.0, 0.0] for clip in PEOPLE}
    for clip in PEOPLE:
        for number, graph in enumerate(graphs):
            started = process_time()
            results[number][clip] = clip.tracks(graph)
            seconds[clip][number] = process_time() - started
    rows: Table = [("HOTA / MOTA / IDF1", "`track-people`", "With OSNet", "Ratio of CPU times")]
    for name, clips in (*((clip.folder.name, [clip]) for clip in PEOPLE), ("pooled", PEOPLE)):
        plain, with_it = np.sum([seconds[clip] for clip in clips], axis=0)
        scores = (headline(pooled({clip: own[clip] for clip in clips})) for own in results)
        rows.append((name, *scores, f"{with_it / plain:.2f}"))
    return rows

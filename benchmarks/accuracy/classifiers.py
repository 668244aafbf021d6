"""`classify.onnx` on exported classifiers, against their makers' answers with PyTorch."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from visiongraph import Image, run_node
from visiongraph.media.footage import open_footage
from visiongraph.toolkit import Array
from visiongraph_nodes import classify
from visiongraph_nodes.detect import Yolo

from ..support.common import DATA, ROOT, Table

MODELS = {"timm": "timm's `resnet18.a1_in1k`", "ultralytics": "`yolo11n-cls`, random weights"}
_SETTINGS: dict[str, dict[str, Any]] = {
    "From the files": {},
    "`interpolation=opencv`": {"interpolation": "opencv"},
}


def pictures() -> list[Array]:
    """Three frames of each everyday clip, and the crops of up to four objects in each frame."""
    frames = [
        sample.value
        for clip in sorted(DATA.glob("ordinary/*/video.mp4"))
        for sample in open_footage(str(clip)).samples(range(0, 45, 15))
    ]
    found = run_node(Yolo(model="yolox-nano", min_score=0.3), [{"image": f} for f in frames])
    crops = [
        frame.pixels[window]
        for frame, detections in zip(frames, found, strict=True)
        for window in frame.windows(detections.boxes[:4])
    ]
    return [frame.pixels for frame in frames] + crops


def agreement() -> Table:
    given = pictures()
    rows: Table = [
        (
            *("Model", "Preprocessing", "Same top-1 class", "Different classes among them"),
            "Largest difference in a probability",
        )
    ]
    for maker, title in MODELS.items():
        with TemporaryDirectory() as folder:
            np.savez(Path(folder, "pictures.npz"), *given)
            script = ROOT / ".venv-makers/bin/python", ROOT / "benchmarks/peers/makers_classes.py"
            subprocess.run([*script, maker, folder], check=True, stdout=subprocess.DEVNULL)
            theirs = np.load(Path(folder, "theirs.npy"))
            for name, params in _SETTINGS.items():
                node = classify.Onnx(model=Path(folder, "model.onnx"), **params)
                node.start()
                results = node.process_batch([Image(picture) for picture in given])
                ours = np.array([result.probabilities for result in results])
                same = f"{(ours.argmax(1) == theirs.argmax(1)).sum()} of {len(given)}"
                classes = str(len(set(theirs.argmax(1))))
                rows.append((title, name, same, classes, f"{abs(ours - theirs).max():.6f}"))
    return rows

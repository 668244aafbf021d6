"""What HDR and pixels that are not square cost the detectors, with and without the correction."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import av
import cv2
import numpy as np

import visiongraph
from visiongraph import Tracks
from visiongraph.media.footage import open_footage
from visiongraph.messages.arrays import Array

from ..support.common import Table
from ..support.hdr import TRANSFERS, write_hdr
from .ordinary import CLIPS, FOLDER, labels_of, mean_f1, outcome

DETECTORS = {"yolo": "person", "edgelet": "person", "yunet": "face", "cascade-faces": "face"}
_SQUEEZE, _FPS = 2, 25


def write_squeezed(path: Path, pictures: Iterable[Array], fps: float, by: int = _SQUEEZE) -> Path:
    """With pixels that are `by` times as wide as high."""
    with av.open(f"file:{path}", "w") as container:
        stream = container.add_stream("libx264", Fraction(fps), {"crf": "0", "preset": "ultrafast"})
        assert isinstance(stream, av.VideoStream)
        codec = stream.codec_context
        codec.pix_fmt, codec.sample_aspect_ratio = "yuv444p", Fraction(by)
        for number, bgr in enumerate(pictures):
            narrow = cv2.resize(bgr, None, fx=1 / by, fy=1, interpolation=cv2.INTER_AREA)
            if not number:
                codec.height, codec.width = narrow.shape[:2]
            frame = av.VideoFrame.from_ndarray(narrow.astype(np.uint8), "bgr24")
            frame.pts = number
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def _versions(pictures: list[Array], folder: Path) -> dict[str, tuple[Any, dict[str, Any]]]:
    """Each with its source and the options to run it with."""
    versions: dict[str, tuple[Any, dict[str, Any]]] = {"The original": (pictures, {})}
    for transfer in TRANSFERS:
        for name, tagged in (("tone-mapped", True), ("taken as it is", False)):
            path = write_hdr(
                folder / f"{transfer} {name}.mkv", pictures, _FPS, transfer, tagged=tagged
            )
            versions[f"HDR ({transfer}), {name}"] = path, {}
    squeezed = write_squeezed(folder / "squeezed.mp4", pictures, _FPS)
    versions["Pixels of 2:1, in their true shape"] = squeezed, {"pixel_aspect": _SQUEEZE}
    versions["Pixels of 2:1, taken for square"] = squeezed, {"pixel_aspect": 1}
    return versions


def table() -> Table:
    graphs = {name: visiongraph.load(f"parts/{name}-detector") for name in DETECTORS}
    outcomes: dict[str, dict[str, dict[str, Any]]] = {}
    for clip in (clip for clip in CLIPS if not clip.startswith("empty")):
        indices, source = list(labels_of(clip, "person")), str(FOLDER / clip / "video.mp4")
        samples = open_footage(source).samples(range(indices[-1] + 1))
        pictures = [sample.value.pixels for sample in samples if sample.index in indices]
        height, width = pictures[0].shape[:2]
        with TemporaryDirectory() as folder:
            for version, (footage, options) in _versions(pictures, Path(folder)).items():
                for name, kind in DETECTORS.items():
                    found = {}
                    for index, own in zip(
                        indices, graphs[name].run(footage, **options), strict=True
                    ):
                        widen = np.tile([width / (own.frame.size or (width,))[0], 1], 2)
                        boxes = own["detections"].boxes * widen
                        found[index] = Tracks(boxes, range(len(boxes)))
                    result = outcome(labels_of(clip, kind), found, kind, height)
                    outcomes.setdefault(version, {}).setdefault(name, {})[clip] = result
    rows: Table = [("Mean F1", *(f"`{name}`" for name in DETECTORS))]
    return rows + [
        (version, *(f"{mean_f1(clips):.1f}" for clips in own.values()))
        for version, own in outcomes.items()
    ]

"""Runs each step of the tutorial on building a tracker, for its picture and its scores."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np

import visiongraph
from visiongraph import Result, Tracks, geometry
from visiongraph.draw.overlay import Overlay, colour_of
from visiongraph.errors import muted
from visiongraph.media.footage import open_footage
from visiongraph.messages.arrays import Array

from ..support.common import ROOT, publish

PAGE = ROOT / "docs/tutorials/building-a-tracker.md"
_SHOWN_FRAME = 120


def steps(folder: Path) -> Iterator[tuple[list[Result], str]]:
    """The results of each graph on the page, and the sentence that gives its scores."""
    text = PAGE.read_text()
    making = re.findall(r"```python\n(.*?)```", text, re.S)[0]
    exec(making.replace('"street"', repr(str(folder / "street"))), {})
    for name, graph in re.findall(r"```yaml\n# (\S+)\n(.*?)```", text, re.S):
        (folder / name).write_text(graph)
        results = list(visiongraph.load(folder / name).run(folder / "street"))
        tracks = [_tracks(result) for result in results]
        with muted():
            scores = visiongraph.score(folder / "street", tracks)
        said = f"MOTA {scores['MOTA']:.0f}, IDF1 {scores['IDF1']:.0f}"
        yield results, f"**{said}, and {scores['IDSW']} changes of id.**"


def _tracks(result: Result) -> Tracks:
    if "tracks" in result:
        tracks: Tracks = result["tracks"]
        return tracks
    boxes = result["detections"].boxes
    return Tracks(boxes, 100 * result.frame.index + np.arange(len(boxes)))


def _picture(results: list[Result], footage: Path) -> Array:
    image = next(open_footage(str(footage)).samples(range(_SHOWN_FRAME, _SHOWN_FRAME + 1))).value
    overlay, paths = Overlay(), np.full_like(image.pixels, 30)
    for result in results:
        if result.frame.index < _SHOWN_FRAME:
            overlay.follow(result.frame, image, result)
        elif result.frame.index == _SHOWN_FRAME:
            frame = overlay.draw(result.frame, image, result)
        tracks, row = _tracks(result), round(len(paths) * result.frame.index / len(results))
        for key, (x, _) in zip(tracks.ids.tolist(), geometry.centres(tracks.boxes), strict=True):
            colour = colour_of(key) if "tracks" in result else (255, 255, 255)
            cv2.circle(paths, (round(x), row), 2, colour, -1, cv2.LINE_AA)
    return np.hstack([frame, paths])


def publish_steps() -> None:
    with TemporaryDirectory() as folder:
        for number, (results, scores) in enumerate(steps(Path(folder)), 1):
            picture = _picture(results, Path(folder, "street"))
            path = ROOT / f"docs/images/tracker-step{number}.jpg"
            cv2.imwrite(str(path), picture, [cv2.IMWRITE_JPEG_QUALITY, 85])
            publish(f"tutorial-{number}", scores)

"""What `each` itself costs, in time and in memory."""

import tracemalloc
from collections import deque
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import yaml

import visiongraph
from visiongraph import Image, Node, Tracks

from ..support.common import DATA, Table, peak_megabytes

_CLIPS = {"concourse": "ordinary/concourse", "MOT17-09": "people/MOT17-09"}
_PEOPLE = {"type": "track-people", "inputs": {"image": "image"}}


class Constant(Node):
    def process(self, image: Image) -> int:
        return 1


def _graph(folder: Path, each: dict[str, int] | None) -> Path:
    (folder / "mine.py").write_text(
        "from visiongraph import Image\ndef constant(image: Image) -> int:\n    return 1\n"
    )
    ask = {
        "type": "constant",
        "inputs": {"image": "image"},
        "each": {"of": "people", **(each or {})},
    }
    nodes = {"people": _PEOPLE} | ({} if each is None else {"ask": ask})
    graph = {"imports": ["./mine.py"], "inputs": {"image": "Image"}, "nodes": nodes}
    path = folder / "graph.yaml"
    path.write_text(yaml.safe_dump(graph | {"outputs": {"tracks": list(nodes)[-1]}}))
    return path


def _share_and_tracks(graph: Path, video: Path) -> tuple[float, float]:
    run = visiongraph.load(graph).run(video, workers=1)
    tracks = np.mean([len(result["tracks"]) for result in run])
    steps = run._watch.stations
    seconds = sum(step.seconds for step in steps if step.step.name in ("ask", "hold"))
    return seconds / (run.seconds - seconds), float(tracks)


def _megabytes(each: dict[str, int] | None, video: Path) -> float:
    with TemporaryDirectory() as name:
        folder = Path(name)
        return peak_megabytes(
            "run", _graph(folder, each), video, "--no-video", "--out", folder / "o"
        )


def _kilobytes_for(tracks: int) -> float:
    ask = {"type": "Constant", "inputs": {"image": "image"}, "each": {"of": "tracks", "seconds": 1}}
    inputs = {"image": "Image", "tracks": "Tracks"}
    graph = {"inputs": inputs, "nodes": {"ask": ask}, "outputs": {"tracks": "ask"}}
    boxes = [[10 + 30 * n, 10, 30 + 30 * n, 50] for n in range(20)]
    frames = range(tracks // 10)
    tables = (Tracks(boxes, np.arange(20) + 20 * (n // 2)) for n in frames)
    pictures = (np.zeros((60, 640, 3), np.uint8) for _ in frames)
    run = visiongraph.load(graph, nodes=[Constant]).run(pictures, inputs={"tracks": tables}, fps=5)
    tracemalloc.start()
    deque(run, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e3


def table() -> Table:
    rows: Table = [("Footage", "`seconds`", "Tracks a frame", "More time", "More memory")]
    for name, place in _CLIPS.items():
        video = next((DATA / place).glob("video.*"))
        without = _megabytes(None, video)
        for each in ({"seconds": 1}, {}):
            with TemporaryDirectory() as folder:
                share, tracks = _share_and_tracks(_graph(Path(folder), each), video)
            more = f"{_megabytes(each, video) - without:.0f} MB"
            rows.append(
                (name, str(each.get("seconds", "none")), f"{tracks:.0f}", f"{share:.1%}", more)
            )
    more = f"{(_kilobytes_for(10_000) - _kilobytes_for(1000)) / 1e3:.1f} MB"
    return [*rows, ("10,000 tracks", "1", "20", "", more)]

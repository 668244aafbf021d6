"""How soon the studio shows a change, and how late a slow graph sees a stream."""

from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import visiongraph
from visiongraph import Image, as_node
from visiongraph.runs.job import Options
from visiongraph.studio.api import routes
from visiongraph.studio.session import Session

from ..support.camera import Camera
from ..support.common import Table
from ..support.datasets import MODELS, PEOPLE

_FPS, _SECONDS = 25, 30


def studio() -> Table:
    settings = {"model": str(MODELS["people-onnx"])}
    began = perf_counter()
    with closing(Session("people-onnx", str(PEOPLE[0].folder), settings, Options())) as session:
        api = routes(session)

        def until_the_last_frame_shows(since: float) -> float:
            while (status := api["status"]())["seconds"] is None:
                sleep(0.01)
            assert "pending" not in api["view"](status["length"] - 1)
            return perf_counter() - since

        first, later = until_the_last_frame_shows(began), []
        for value in "134":
            sleep(1)
            began, keys = perf_counter(), ["nodes", "manage", "params", "keep_seconds"]
            api["check"](api["set"](api["file"]()["text"], keys, f"{value}.5")["text"])
            later.append(until_the_last_frame_shows(began))
    return [
        ("The first run", "After a change to `manage.keep_seconds`", "Ratio"),
        (f"{first:.1f} s", f"{median(later):.2f} s", f"{median(later) / first:.2f}"),
    ]


@as_node
def slow(image: Image) -> Image:
    sleep(2 / _FPS)
    return image


def live() -> Table:
    rows: Table = [("Delay, in the graph's times", "First 10 s", "Last 10 s", "Most", "Dropped")]
    with TemporaryDirectory() as folder:
        path = Path(folder) / "slow.yaml"
        nodes = "{slow: {type: slow, inputs: {image: image}}}"
        path.write_text(f"inputs: {{image: Image}}\nnodes: {nodes}\noutputs: {{image: slow}}")
        graph = visiongraph.load(path, nodes=[slow])
    for name, container in (("MJPEG", "mpjpeg"), ("H.264 in MPEG-TS", "mpegts")):
        with closing(Camera(container, _FPS)) as camera:
            run = graph.run(camera.url, frames=slice(_SECONDS * _FPS))
            ages = [camera.age_of(result["image"].pixels) * _FPS / 2 for result in run]
        third = len(ages) // 3
        delays = median(ages[:third]), median(ages[-third:]), max(ages)
        dropped = run.dropped / (run.dropped + len(ages))
        rows.append((name, *(f"{delay:.1f}" for delay in delays), f"{dropped:.0%}"))
    return rows

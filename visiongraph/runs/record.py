"""`run.json`: what was run, on what, and how it went."""

import json
import platform
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import timedelta
from importlib.metadata import PackageNotFoundError, entry_points, version
from pathlib import Path
from typing import Any

import cv2
from pydantic import TypeAdapter

from ..errors import InputError
from ..graph import Graph
from ..messages.jsonl import jsonable
from ..models import ModelName, local_file
from ..node.findings import Finding
from ..paths import is_file
from ..storage.cache.digests import content_digest
from ..text import read_text, write_text
from .command import Asked
from .origin import Origin, shown
from .report.findings import MOST_ROWS, clock, from_folder

RECORD_FILE = "run.json"
FORMAT_VERSION = 1
_SETTINGS = {
    "graph": "graph or setting",
    "seed": "seed",
    "clip": "choice of --clip",
    "reading": "way to read the input",
    "frame_range": "range of frames",
}


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version(), "opencv": cv2.__version__}
    for package in ("visiongraph-dataflow", "numpy", "scipy", "numba", "av", "onnxruntime"):
        with suppress(PackageNotFoundError):
            found[package.removesuffix("-dataflow")] = version(package)
    plug_ins = (entry.dist for entry in entry_points(group="visiongraph.nodes"))
    return found | {dist.name.removesuffix("-dataflow"): dist.version for dist in plug_ins if dist}


@dataclass(kw_only=True)
class RunRecord:
    """docs/reference/running.md explains each field."""

    version: int = FORMAT_VERSION
    complete: bool = False
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    no_tracks: dict[str, Any] | None = None
    frames: int = 0
    dropped: int = 0
    tracks: int = 0
    classes: dict[str, int] = field(default_factory=dict)
    counts: dict[str, dict[str, Any]] = field(default_factory=dict)
    findings: list[dict[str, Any]] = field(default_factory=list)
    seconds: float = 0.0
    node_seconds: dict[str, float] = field(default_factory=dict)
    cached: list[str] = field(default_factory=list)
    io_seconds: dict[str, float] = field(default_factory=dict)
    scores: dict[str, Any] | None = None
    inputs: dict[str, str]
    frame_range: list[int | None]
    fps: float
    seed: int
    clip: bool = False
    reading: dict[str, Any] = field(default_factory=dict)
    workers: int
    files: list[str]
    node_files: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=_versions)
    models: dict[str, dict[str, str]] = field(default_factory=dict)
    origin: Origin | None = None
    asked: Asked | None = None
    graph: dict[str, Any]

    def save(self, folder: Path) -> None:
        write_text(folder / RECORD_FILE, json.dumps(asdict(self), indent=2) + "\n")


def settings_in(record: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that define a run, each under the words that messages use for it."""
    ends = zip(record["frame_range"], (0, None, 1), strict=False)
    record = {**record, "frame_range": [usual if end is None else end for end, usual in ends]}
    return {what: shown(json.loads(json.dumps(record[name]))) for name, what in _SETTINGS.items()}


def plain_finding(finding: Finding, folder: Path) -> dict[str, Any]:
    """Convert a finding for JSON, with times such as 1:05.2 and paths relative to the folder."""

    def cell(value: object) -> Any:
        if isinstance(value, Path):
            return from_folder(value, folder)
        return clock(value) if isinstance(value, timedelta) else jsonable(value)

    rows = [{str(n): cell(value) for n, value in row.items()} for row in finding.rows[:MOST_ROWS]]
    about = {"title": finding.title, "text": finding.text, "in_summary": finding.in_summary}
    return about | {"rows": rows, "all_rows": len(finding.rows)}


def models_used(graph: Graph, nodes: Iterable[str] | None = None) -> dict[str, dict[str, str]]:
    """Return the file and SHA-256 of each named model, and of each path in a parameter `model`."""
    files = {}
    for node in graph.at_work(nodes):
        for name, value in node.params.items():
            if isinstance(value, ModelName):
                files[str(value)] = local_file(value)
            elif name == "model" and isinstance(value, Path):
                files[str(value)] = value
    return {
        name: {"file": str(file), "sha256": content_digest(file)}
        for name, file in files.items()
        if is_file(file)
    }


def read_record(path: Path) -> dict[str, Any]:
    """Read and validate a `run.json`, given the file or its folder."""
    path = path / RECORD_FILE if path.is_dir() else path
    try:
        record = json.loads(read_text(path))
        if record["version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a newer visiongraph. Upgrade to read it.")
        return asdict(TypeAdapter(RunRecord).validate_python(record))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is not the {RECORD_FILE} of a run.") from None


def read_node_milliseconds(path: Path) -> dict[str, float]:
    """Read each node's time per frame from a run's record."""
    record = read_record(path)
    frames = max(record["frames"], 1)
    return {name: 1000 * seconds / frames for name, seconds in record["node_seconds"].items()}

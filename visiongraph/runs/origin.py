"""What a result was made from, so that `--resume` can tell whether it is still current."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from time import time_ns
from typing import Any

from ..errors import shown_address
from ..graph import Graph
from ..inputs.feed import Feed
from ..labels.folders import truth_file
from ..media.live.stream_in import is_address
from ..models import ModelName, catalogue, companions, local_file
from ..node.params import map_leaves
from ..paths import expanded, is_file
from ..storage.cache.digests import code_digest, content_digest, digest

# Hashing larger files would hold up a short run, and the start of a resumed batch.
_MOST_BYTES_READ = 16_000_000


@dataclass
class Origin:
    repeatable: bool
    """False if an input was a camera, a live stream or a pipe."""
    salt: str = ""
    places: dict[str, str] = field(default_factory=dict)
    """Where each input is, as `place_of` gives it."""
    hidden_params: str | None = None
    """The digest from `hidden_params_of`."""
    contents: dict[str, str | None] = field(default_factory=dict)
    """A digest of each input, model, other file and node's code. None where it is not known."""
    options: dict[str, Any] = field(default_factory=dict)
    """The options that change the results and are not in the rest of the record."""


def absolute(source: str) -> str:
    return source if is_address(source) else str(expanded(source).absolute())


def place_of(source: str, salt: str) -> str:
    """Return an input's absolute path or address, or a slow digest if it may hold a secret."""
    if shown_address(source := absolute(source)) == source:
        return source
    return _slow_digest(source, salt)


def hidden_params_of(graph: Graph, salt: str) -> str | None:
    """Return a slow digest of the graph's parameters, if the record hides part of one."""
    resolved = graph.resolved()
    return None if shown(resolved) == resolved else _slow_digest(json.dumps(resolved), salt)


def shown(value: Any) -> Any:
    """Copy plain data, without the passwords and query values of any address in it."""
    return map_leaves(value, str, shown_address)


def _slow_digest(text: str, salt: str) -> str:
    secret = text.encode(errors="surrogateescape")
    return hashlib.scrypt(secret, salt=salt.encode(), n=2**14, r=8, p=1, dklen=16).hex()


def input_contents(feed: Feed, main: str, opened_at: int) -> dict[str, str | None]:
    """Fingerprint each input. `opened_at` is `time_ns()` just before the feed was opened."""
    contents: dict[str, str | None] = {}
    for name, source in feed.sources.items():
        files = source.files or []
        # What was read of a file that changed meanwhile may not be what it holds now.
        is_known = (files or source.facts is not None) and not any(
            opened_at <= file.stat().st_mtime_ns <= time_ns() for file in files
        )
        names = [file.name for file in files]
        known = digest(_fingerprint(files), names, repr(source.facts), source.fps)
        contents[f"the input '{name}'"] = known if is_known else None
    if not is_address(main) and feed.main.files and (truth := truth_file(expanded(main))):
        contents["the file of labels"] = _fingerprint([truth])
    return contents


def graph_contents(graph: Graph) -> dict[str, str | None]:
    """Fingerprint the files that parameters name, and the code of nodes that are not built in."""
    contents: dict[str, str | None] = {}
    for node in graph.at_work():
        # A new release is no reason to do a finished batch again.
        if not node.spec.cls.__module__.startswith("visiongraph_nodes."):
            contents[f"the code of node '{node.name}'"] = code_digest(node.spec.cls)
        for name, value in node.params.items():
            if found := list(_fingerprints_in(value, with_folders=name == "model")):
                contents[f"the file of {node.name}.{name}"] = digest(found)
    return contents


def _fingerprints_in(value: Any, *, with_folders: bool) -> Iterator[str]:
    """Fingerprint the files in a value. Only a model's folder counts: nodes write into others."""
    if isinstance(value, ModelName):
        file = local_file(value)
        # An absent one will have this digest once it is downloaded.
        yield content_digest(file) if is_file(file) else catalogue()[value].sha256
    elif isinstance(value, Path | str) and is_file(Path(value)):
        yield _fingerprint([Path(value), *companions(Path(value))])
    elif isinstance(value, Path) and with_folders:
        yield _fingerprint(sorted(filter(is_file, value.rglob("*"))))
    elif isinstance(value, Mapping | list | tuple):
        for inner in value.values() if isinstance(value, Mapping) else value:
            yield from _fingerprints_in(inner, with_folders=with_folders)


def _fingerprint(files: Sequence[Path]) -> str:
    """Fingerprint small files by content, and large ones by size and modification time."""
    statuses = [file.stat() for file in files]
    if sum(status.st_size for status in statuses) <= _MOST_BYTES_READ:
        return digest([content_digest(file) for file in files])
    return digest([(status.st_size, status.st_mtime_ns) for status in statuses])

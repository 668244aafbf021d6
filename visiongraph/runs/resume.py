"""Decides what `--resume` does with a folder: skip it, run again, or refuse."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from time import time_ns
from typing import Any, NoReturn

from ..errors import InputError, muted, without_passwords
from ..graph.model import VIDEO_OUTPUT
from ..media.live.stream_in import is_address
from ..media.source import Source
from ..paths import expanded
from .earlier import Earlier
from .folder import require_free, require_idle
from .job import Job
from .origin import absolute, hidden_params_of, place_of
from .per_input import per_input_setting
from .photo_files import OVERLAYS_FOLDER, PICTURES_FOLDER
from .record import RECORD_FILE, models_used, read_record, settings_in

Record = dict[str, Any]
_ONLY_OF_THE_OUTPUT = "--label", "--keep-metadata", "the file of labels"


def finished_or_earlier(job: Job) -> Record | Earlier | None:
    """Return the record of an up-to-date result in the job's folder, or the result to replace.

    Return None if there is no result, and raise if it must not be replaced. Nothing is changed.
    """
    require_idle(job.folder)
    if not (job.folder / RECORD_FILE).is_file():
        return None
    if not (text := (job.folder / RECORD_FILE).read_bytes()):
        return Earlier(job.folder, frozenset(), text)
    old = read_record(job.folder)
    _require_repeatable(job, old)
    if old["complete"] and (what := _other_setting(job, old)):
        _refuse(job, f"a complete result of another {what}, so --resume cannot skip it")
    names = {*old["files"], *old["node_files"]}
    if not old["origin"] and not old["complete"]:
        # Up to 0.2.0, a run that was killed did not list its nodes' files.
        names |= {*job.node_files()}
    # A record cannot name anything outside its folder.
    names = {Path(name).name for name in names} - {"", "..", RECORD_FILE}
    change = _change(job, old, names)
    if old["complete"] and not change:
        return old
    return Earlier(job.folder, frozenset(names), text, change if old["complete"] else None)


def _refuse(job: Job, holds: str) -> NoReturn:
    raise InputError(
        f"{job.folder} holds {holds}. Repeat the first command, or choose another folder with "
        "--out."
    )


def _other_setting(job: Job, old: Record) -> str | None:
    now, origin = settings_in(job.settings()), old["origin"]
    if origin and origin["hidden_params"] != hidden_params_of(job.graph, origin["salt"]):
        return "graph or setting"
    return next((what for what, before in settings_in(old).items() if before != now[what]), None)


def _require_repeatable(job: Job, old: Record) -> None:
    """Refuse the result of a live input before any input is opened, which would use up a pipe."""
    if old["origin"]:
        is_repeatable = old["origin"]["repeatable"]
    else:
        is_repeatable = not any(map(is_address, old["inputs"].values()))
    if not is_repeatable:
        raise InputError(
            f"{job.folder} holds the result of a camera, stream or pipe. That cannot be made "
            "again, so --resume leaves it alone. Choose another folder with --out."
        )
    if old["inputs"].keys() != job.inputs.keys():
        _refuse_input(job, old)


def _refuse_input(job: Job, old: Record) -> NoReturn:
    shown = ", ".join(map(without_passwords, old["inputs"].values()))
    _refuse(job, f"the result of another input ({shown}), which --resume does not replace")


def _moved_inputs(job: Job, old: Record) -> list[str]:
    """List the inputs with the same name but in another folder. Raise for any other change."""
    origin, moved = old["origin"], []
    for name, source in job.inputs.items():
        if origin and origin["places"].get(name) == place_of(source, origin["salt"]):
            continue
        if not origin and absolute(old["inputs"][name]) == absolute(source):
            continue
        if is_address(source) or source != old["inputs"][name]:
            _refuse_input(job, old)
        moved.append(name)
    return moved


def _change(job: Job, old: Record, names: set[str]) -> str | None:
    """Say why the folder's result is out of date, or return None if no reason is found."""
    moved = _moved_inputs(job, old)
    opened_at = time_ns()
    try:
        with muted():
            feed = job.open_feed()
    except InputError as error:
        if moved:
            raise
        # The result of an input that is gone stays. Any other fault is the run's to report.
        paths = (expanded(source) for source in job.inputs.values() if not is_address(source))
        return str(error).rstrip(".") if all(map(os.path.exists, paths)) else None
    with closing(feed):
        new, files = asdict(job.origin(feed, opened_at)), job.files(feed)
        read = [file for source in feed.sources.values() for file in source.files or ()]
    before = old["origin"]
    for key in (f"the input '{name}'" for name in moved):
        if before["contents"].get(key) != new["contents"][key]:
            _refuse_input(job, old)
    missing = [name for name in files if name not in old["files"]]
    if before:
        changed = [w for w, now in new["contents"].items() if before["contents"].get(w) != now]
        options = dict.fromkeys(before["options"]) | new["options"]
        changed += [w for w, now in options.items() if before["options"].get(w) != now]
    else:
        changed = _changed_since(job, old, [*read, *job.graph.files])
    _require_same_meaning(job, changed)
    lost = old["complete"] and next(_lost_files(job, old, files, feed.main), None)
    if changed or missing or lost or not old["complete"]:
        wanted = (*files, *job.node_files())
        require_free(job.folder, (name for name in wanted if name.rstrip("/") not in names))
    if changed:
        return f"{changed[0]} has changed"
    if missing:
        return f"{missing[0]} was not written"
    return lost or None


def _require_same_meaning(job: Job, changed: list[str]) -> None:
    """Refuse to redo a result if a parameter holds track ids, which could then mean others."""
    causes = [what for what in changed if what not in _ONLY_OF_THE_OUTPUT]
    if causes and (setting := per_input_setting(job.graph)):
        raise InputError(
            f"{causes[0]} has changed since {job.folder} was made, so `{setting}` may now mean "
            f"something else. Run without `{setting}` into another folder, and choose again from "
            "that result."
        )


def _lost_files(job: Job, old: Record, wanted: list[str], source: Source) -> Iterator[str]:
    """Describe each file of a complete run that is still wanted but is missing or empty."""
    later_pages = sum(page.number > 0 for page in (source.pictures or {}).values())
    least_files = {PICTURES_FOLDER: old["frames"] - later_pages, OVERLAYS_FOLDER: old["frames"]}
    for name in (name for name in wanted if name in old["files"] and old["frames"]):
        path = job.folder / name
        if not path.exists():
            # The video of any other port appears only if that port gives a picture.
            if path.suffix != ".mp4" or path.stem in ("overlay", VIDEO_OUTPUT):
                yield f"{name} is missing"
        elif name in least_files:
            pictures = [file for file in path.rglob("*") if file.is_file() and file.stat().st_size]
            if len(pictures) < least_files[name]:
                yield f"a picture in {name} is missing or empty"
        elif path.is_file() and not path.stat().st_size and not _may_be_empty(path, old):
            yield f"{name} is empty"
    yield from (f"{n} is missing" for n in old["node_files"] if not (job.folder / n).exists())


def _may_be_empty(path: Path, old: Record) -> bool:
    """Tell whether the file holds rows, of which the run may have had none."""
    return path.suffix in (".txt", ".jsonl") and not (path.stem == "tracks" and old["tracks"])


def _changed_since(job: Job, old: Record, files: list[Path]) -> list[str]:
    """List what has changed since a record of 0.2.0 or earlier, which has no `origin`."""
    ended = (job.folder / RECORD_FILE).stat().st_mtime_ns
    changed = [str(file) for file in files if file.stat().st_mtime_ns > ended]
    models = models_used(job.graph)
    changed += [
        f"the model {name}"
        for name, model in old["models"].items()
        if name in models and models[name]["sha256"] != model["sha256"]
    ]
    return changed + ["--fps"] * (job.options.fps not in (None, old["fps"]))

"""Makes room for a resumed run without losing anything that cannot be made again.

The earlier result moves into a subfolder. A file there is removed only once a complete run of the
same inputs, files and settings has written it anew.
"""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from .folder import unused
from .record import RECORD_FILE, read_record, settings_in

_ASIDE = "replaced"
_HALF_WRITTEN = ".*.[0-9]*.new", ".*.mp4.part"
"""The temporary files that `write_bytes` and the video writer leave when they are killed."""


@dataclass(frozen=True)
class Earlier:
    """The result in a folder, which `--resume` has found to be unfinished or out of date."""

    folder: Path
    names: frozenset[str]
    """The names of its files and subfolders, except `run.json`."""
    record: bytes
    change: str | None = None
    """Why the result is out of date."""

    def move_aside(self) -> Path:
        """Move the result into a new subfolder, and return that. The caller must hold the lock."""
        record = self.folder / RECORD_FILE
        if not record.is_file() or record.read_bytes() != self.record:
            raise InputError(f"another run has written into {self.folder} meanwhile. Try again.")
        aside = unused(self.folder / _ASIDE)
        aside.mkdir()
        # The record goes last, so that a run that is killed here can be resumed too.
        for name in (*self.names, RECORD_FILE):
            with suppress(FileNotFoundError):
                (self.folder / name).rename(aside / name)
        for pattern in _HALF_WRITTEN:
            for path in (*self.folder.glob(pattern), *aside.rglob(pattern)):
                path.unlink()
        return aside


def move_contents(source: Path, folder: Path) -> None:
    """Move all that `source` holds, its record last, and remove it. Nothing is overwritten."""
    paths = sorted(source.iterdir(), key=lambda path: path.name == RECORD_FILE)
    for taken in (path.name for path in paths if (folder / path.name).exists()):
        raise FileExistsError(f"{folder / taken} exists already")
    for path in paths:
        path.rename(folder / path.name)
    source.rmdir()


def kept_in(folder: Path) -> list[Path]:
    """List the subfolders that hold earlier results."""
    asides = (*folder.glob(_ASIDE), *folder.glob(f"{_ASIDE}-[0-9]*"))
    return sorted(aside for aside in asides if (aside / RECORD_FILE).is_file())


def remove_what_was_made_again(folder: Path) -> None:
    new = read_record(folder)
    for aside in kept_in(folder):
        with suppress(InputError):
            # A run of 0.2.0 that was killed as it began left an empty record, and nothing else.
            if not (aside / RECORD_FILE).stat().st_size:
                (aside / RECORD_FILE).unlink()
                _remove_empty_folders(aside)
            elif is_made_again_by(new, old := read_record(aside)):
                _clear(aside, old, folder)


def is_made_again_by(new: dict[str, Any], old: dict[str, Any]) -> bool:
    """Tell whether `new` records a complete run of the inputs and settings of `old`."""
    before, now = old["origin"], new["origin"]
    return bool(
        new["complete"]
        and now
        and before
        and before["repeatable"]
        and None not in before["contents"].values()
        and all(before[part] == now[part] for part in ("contents", "options"))
        and settings_in(old) == settings_in(new)
    )


def _clear(aside: Path, old: dict[str, Any], folder: Path) -> None:
    record = aside / RECORD_FILE
    # A run that ends writes its record last, so the user has edited whatever is newer.
    has_ended = old["complete"] or old["error"] is not None
    unfinished = () if old["complete"] else {name.rstrip("/") for name in old["files"]}
    for path in [path for path in aside.rglob("*") if path.is_file() and path != record]:
        relative = path.relative_to(aside)
        if (folder / relative).exists():
            is_edited = has_ended and path.stat().st_mtime_ns > record.stat().st_mtime_ns
            if not is_edited or not path.stat().st_size:
                path.unlink()
        elif relative.parts[0] not in unfinished:
            # It is the user's own, or a result that is still right but was not asked for again.
            (folder / relative).parent.mkdir(parents=True, exist_ok=True)
            path.rename(folder / relative)
    if not any(path != record and not path.is_dir() for path in aside.rglob("*")):
        record.unlink()
    _remove_empty_folders(aside)


def _remove_empty_folders(top: Path) -> None:
    for path in sorted((top, *top.rglob("*")), reverse=True):
        with suppress(OSError):
            path.rmdir()

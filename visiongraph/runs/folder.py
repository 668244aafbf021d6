"""Chooses output folders, and sees to it that no earlier result is overwritten."""

import errno
import re
import shutil
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryFile

from filelock import FileLock, Timeout

from ..errors import InputError, file_errors, shown_address
from ..media.live.stream_in import is_address, is_device
from ..paths import is_file
from .origin import absolute
from .record import RECORD_FILE, read_record

_LOCK_FILE = ".running"
PIECES_FOLDER = ".pieces"
"""Where `--split` keeps its pieces until the run is complete."""


def short_name(source: str) -> str:
    """Name an input: `walk` for `walk.mp4`, `walk/video.mp4` and `walk/det/det.txt`."""
    if is_device(source):
        return re.sub(r"\W+", "_", Path(source).stem).strip("_") or "input"
    if is_address(source):
        host = re.search(r"://(?:\*\*\*@)?([\w.-]*)", shown_address(source))
        return (host[1].strip(".") or "stream") if host else f"camera-{source}"
    path = Path(source).absolute()
    # A mistyped address is no file, and its parts may hold a password.
    if re.search(r"[@=]", source) and not path.parent.is_dir():
        return "input"
    name = path.name if path.is_dir() else path.stem
    is_pattern = re.search(r"[*?[]|%\d*d", path.name) and not path.exists()
    if name in ("video", "img1", "det") or is_pattern or path.parent.name == "det":
        name = (path.parents[1] if path.parent.name == "det" else path.parent).name
    return re.sub(r"[^\w.-]+", "_", name).strip("._") or "input"


def unused(path: Path) -> Path:
    """Return the path, or the first of `path-2`, `path-3`, ... that does not exist."""
    numbered = (path.with_name(f"{path.name}-{number}") for number in count(2))
    return next(candidate for candidate in chain([path], numbered) if not candidate.exists())


def default_folder(graph: str, source: str | None) -> Path:
    """Choose a new folder for the run of one input, or for a batch if `source` is None."""
    return unused(Path("runs", f"{graph}-{'batch' if source is None else short_name(source)}"))


def folders_for(sources: Sequence[str], out: Path, earlier: Mapping[str, str]) -> list[Path]:
    """Give each input of a batch a subfolder. `earlier` has the input of each one already given."""
    kept = defaultdict[str, list[str]](list)
    for name, source in earlier.items():
        kept[absolute(source)].append(name)
    found = (kept[absolute(shown_address(source))] for source in sources)
    known = [names.pop(0) if names else "" for names in found]
    taken = {"summary.csv", "index.html", *map(str.casefold, known)}
    folders, numbers = list[Path](), Counter[str]()
    for name, old in zip(map(short_name, sources), known, strict=True):
        chosen = old or name
        while not old and chosen.casefold() in taken:
            numbers[name] += 1
            chosen = f"{name}-{numbers[name] + 1}"
        taken.add(chosen.casefold())
        folders.append(out / chosen)
    return folders


def require_writable(folder: Path) -> None:
    """Create the folder if needed, and raise before any work if it cannot be written to."""
    with file_errors(f"cannot write to the folder {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()


def require_free(folder: Path, files: Iterable[str]) -> None:
    with file_errors(f"cannot use the folder {folder}"):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, so it cannot be the output folder.")
        present = [name for name in files if (folder / name).exists()]
    if RECORD_FILE in present and _can_be_finished(folder):
        raise InputError(
            f"{folder} already holds a result, which is unfinished. Add --resume to run it again, "
            "or choose another folder with --out."
        )
    if present:
        raise InputError(
            f"{folder} already holds a result ({present[0]}). "
            "Choose another folder with --out, or remove this one."
        )


def _can_be_finished(folder: Path) -> bool:
    with suppress(InputError):
        record = read_record(folder)
        return not record["complete"] and (record["origin"] or {}).get("repeatable", True)
    return False


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder and lock other runs out. A folder that is left empty is removed again.

    The system releases the lock of a process that is killed.
    """
    made, lock = [], FileLock(folder / _LOCK_FILE, timeout=0)
    try:
        made = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"a run is still going in {folder}. Wait for it to end, or choose another folder with "
            "--out."
        ) from None
    except OSError as error:
        # Some network drives have no locks.
        if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):
            raise InputError(f"cannot write to the folder {folder}: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            (folder / _LOCK_FILE).unlink(missing_ok=True)
            for path in made:
                path.rmdir()


def require_idle(folder: Path) -> None:
    if is_file(folder / _LOCK_FILE):
        with locked(folder):
            pass


class NewFiles:
    """Tracks the files that appear in a folder after this object is made."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._before = folder, set(folder.glob("[!.]*"))

    def names(self, besides: Iterable[str] = ()) -> list[str]:
        """List the new names, with a slash after a folder's. Other runs' folders are left out."""
        new = set(self._folder.glob("[!.]*")) - self._before
        folders = {path for path in new if path.is_dir()}
        new -= {path for path in folders if (path / RECORD_FILE).exists()}
        return sorted({path.name + "/" * (path in folders) for path in new} - {*besides})

    def remove(self, known: Iterable[str]) -> None:
        """Remove the known new files, or all new files if the folder was empty before."""
        paths = {self._folder / name for name in self.names()}
        for path in paths & {self._folder / name for name in known} if self._before else paths:
            shutil.rmtree(path) if path.is_dir() else path.unlink()

"""Chooses output folders, and sees to it that no earlier result is overwritten."""

import re
import shutil
from collections import Counter
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile

from ..errors import InputError, without_passwords
from ..io.stream_in import is_address, is_device
from .photo_files import OVERLAYS_FOLDER, PICTURES_FOLDER


def short_name(source: str) -> str:
    """An input's short name: `walk` for `walk.mp4`, `walk/video.mp4` and `walk/det/det.txt`."""
    if is_device(source):
        return re.sub(r"\W+", "_", Path(source).stem).strip("_") or "input"
    if is_address(source):
        host = re.search(r"://(?:\*\*\*@)?([\w.-]*)", without_passwords(source))
        return (host[1].strip(".") or "stream") if host else f"camera-{source}"
    path = Path(source).absolute()
    name = path.name if path.is_dir() else path.stem
    if name in ("video", "img1", "det") or not path.exists() or path.parent.name == "det":
        name = (path.parents[1] if path.parent.name == "det" else path.parent).name
    return re.sub(r"[^\w.-]+", "_", name).strip("._") or "input"


def unused(path: Path) -> Path:
    """The path, or the first of `path-2`, `path-3`, ... that does not exist."""
    for number in count(1):
        candidate = path if number == 1 else path.with_name(f"{path.name}-{number}")
        if not candidate.exists():
            return candidate
    raise AssertionError


def default_folder(sources: list[str], graph: str) -> Path:
    label = short_name(sources[0]) if len(sources) == 1 else "batch"
    return unused(Path("runs") / f"{graph}-{label}")


def folders_for(sources: list[str], out: Path) -> list[Path]:
    """`out` itself for one input, and a folder inside it for each of several."""
    if len(sources) == 1:
        return [out]
    folders, taken, numbers = list[Path](), {"summary.csv", "index.html"}, Counter[str]()
    for name in map(short_name, sources):
        chosen = name
        while chosen.casefold() in taken:
            numbers[name] += 1
            chosen = f"{name}-{numbers[name] + 1}"
        taken.add(chosen.casefold())
        folders.append(out / chosen)
    return folders


def require_writable(folder: Path) -> None:
    """Make it if need be. Said before the work, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}.") from None


def require_free(folder: Path, files: Iterable[str]) -> None:
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, so it cannot be the output folder.")
        present = [name for name in files if (folder / name).exists()]
    except OSError as error:
        raise InputError(f"cannot use the folder {folder}: {error.strerror}.") from None
    if present:
        raise InputError(
            f"{folder} already holds a result ({present[0]}). "
            "Choose another folder with --out, or remove this one."
        )


def remove_results(folder: Path, files: Iterable[str]) -> None:
    """Those that a run's record lists. It cannot name anything outside the folder."""
    for name in files:
        if name in (PICTURES_FOLDER, OVERLAYS_FOLDER) or re.fullmatch(r"[\w-]+-yolo/", name):
            shutil.rmtree(folder / name, ignore_errors=True)
        else:
            (folder / Path(name).name).unlink(missing_ok=True)


class Claim:
    """A folder taken for one run. It can be given back as it was found."""

    def __init__(self, folder: Path, first_file: str) -> None:
        self._folder = folder
        self._made = [path for path in (folder, *folder.parents) if not path.exists()]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._before = set(folder.iterdir())
            # Of two runs that start at once, only one can make this file.
            (folder / first_file).touch(exist_ok=False)
        except OSError as error:
            raise InputError(f"cannot write to the folder {folder}: {error.strerror}.") from None

    def new_names(self, besides: Iterable[str]) -> list[str]:
        """Of what has appeared in the folder. Those of folders end in a slash."""
        new = set(self._folder.glob("[!.]*")) - self._before
        return sorted({path.name + "/" * path.is_dir() for path in new} - {*besides})

    def give_back(self, files: Iterable[str]) -> None:
        remove_results(self._folder, files)
        # What the nodes wrote can be told from the user's own files only in a folder that had none.
        for path in self._folder.iterdir() if not self._before else ():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        for parent in self._made:
            if not any(parent.iterdir()):
                parent.rmdir()

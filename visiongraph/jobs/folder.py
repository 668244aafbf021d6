"""Chooses output folders, and sees to it that no earlier result is overwritten."""

import re
import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from ..errors import InputError


def short_name(source: str) -> str:
    """An input's short name: `walk` for `walk.mp4`, `walk/video.mp4` and `walk/det/det.txt`."""
    path = Path(source).absolute()
    name = path.name if path.is_dir() else path.stem
    if name in ("video", "img1", "det") or not path.exists() or path.parent.name == "det":
        name = (path.parents[1] if path.parent.name == "det" else path.parent).name
    return re.sub(r"[^\w.-]+", "_", name).strip("._") or "input"


def unused(path: Path, taken: Iterable[Path] | None = None) -> Path:
    """The path, or the first of `path-2`, `path-3`, ... that is not taken (or does not exist)."""
    names = None if taken is None else {str(other).casefold() for other in taken}
    for number in count(1):
        candidate = path if number == 1 else path.with_name(f"{path.name}-{number}")
        if not (candidate.exists() if names is None else str(candidate).casefold() in names):
            return candidate
    raise AssertionError


def folders_for(sources: list[str], out: Path | None, graph: str) -> list[Path]:
    """`out` itself for one input, and a folder inside it for each of several."""
    if out is None:
        label = short_name(sources[0]) if len(sources) == 1 else "batch"
        out = unused(Path("runs") / f"{graph}-{label}")
    if len(sources) == 1:
        return [out]
    folders: list[Path] = []
    for source in sources:
        folders.append(unused(out / short_name(source), folders))
    return folders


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


class Claim:
    """A folder taken for one run. It can be given back as it was found."""

    def __init__(self, folder: Path, first_file: str) -> None:
        self._folder = folder
        self._made = [path for path in (folder, *folder.parents) if not path.exists()]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._was_empty = not any(folder.iterdir())
            # Of two runs that start at once, only one can make this file.
            (folder / first_file).touch(exist_ok=False)
        except OSError as error:
            raise InputError(f"cannot write to the folder {folder}: {error.strerror}.") from None

    def give_back(self, files: Iterable[str]) -> None:
        for name in files:
            (self._folder / name).unlink(missing_ok=True)
        # What the nodes wrote can be told from the user's own files only in a folder that had none.
        for path in self._folder.iterdir() if self._was_empty else ():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        for parent in self._made:
            if not any(parent.iterdir()):
                parent.rmdir()

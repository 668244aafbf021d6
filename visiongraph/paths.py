"""Paths as users type them."""

import os
from pathlib import Path


def expanded(path: str | os.PathLike[str]) -> Path:
    """With `~` for the home folder. Unlike `Path.expanduser`, it lets `~clip.mp4` be a name."""
    return Path(path if "\0" in str(path) else os.path.expanduser(path))  # noqa: PTH111


def user_cache() -> Path:
    """Our folder in the user's cache."""
    return expanded(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "visiongraph"


def is_file(path: Path) -> bool:
    """False also for a name that is too long to be one."""
    return os.path.isfile(path)  # noqa: PTH113


def seen_from(folder: Path, path: Path) -> str:
    """The way there, with slashes and a leading dot. To another drive of Windows there is none."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        return path.resolve().as_posix()
    return relative if relative.startswith("../") else f"./{relative}"

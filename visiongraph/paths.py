"""Paths as users type them."""

import os
from pathlib import Path


def expanded(path: str | os.PathLike[str]) -> Path:
    """Expand `~` to the home folder. Unlike `Path.expanduser`, leave `~clip.mp4` as it is."""
    return Path(path if "\0" in str(path) else os.path.expanduser(path))  # noqa: PTH111


def user_cache() -> Path:
    """Return visiongraph's folder in the user's cache."""
    return expanded(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "visiongraph"


def is_file(path: Path) -> bool:
    """Like `Path.is_file`, but return False for a name that is too long."""
    return os.path.isfile(path)  # noqa: PTH113


def seen_from(folder: Path, path: Path) -> str:
    """Return `path` relative to `folder` with a leading dot, or absolute if on another drive."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        return path.resolve().as_posix()
    return relative if relative.startswith("../") else f"./{relative}"

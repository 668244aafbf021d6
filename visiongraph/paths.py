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

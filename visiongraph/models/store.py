"""Finds a model's file on this machine, and has it downloaded if it is absent."""

import os
from pathlib import Path
from threading import Lock

from ..errors import InputError, suggest
from ..paths import expanded, is_file, user_cache
from .catalogue import Model, catalogue
from .download import DownloadError, download

_downloading = Lock()
_borrowed: dict[str, Path] = {}


def models_folder() -> Path:
    return expanded(os.environ.get("VISIONGRAPH_MODELS") or user_cache() / "models").absolute()


def local_file(name: str) -> Path:
    """Where the model of this name is, or would be after a download."""
    return _borrowed.get(name) or models_folder() / catalogue()[name].file_name


def borrow(name: str, path: Path | None) -> None:
    """Use this file for the named model in this process. None undoes that."""
    if path:
        _borrowed[name] = path
    else:
        _borrowed.pop(name, None)


def model_file(model: Model) -> Path:
    """Return the file for a model's name or path, downloading a named model if it is absent."""
    if isinstance(model, Path) or model not in catalogue():
        return _existing(Path(model))
    with _downloading:
        if not is_file(local_file(model)):
            _fetch(model)
    return local_file(model)


def _existing(path: Path) -> Path:
    if is_file(path):
        return path
    by_file = {known.file_name: name for name, known in catalogue().items()}
    if path.name in by_file:
        hint = f"To have it downloaded, give its name instead: {by_file[path.name]}."
    elif (kept := models_folder() / path.name).is_file():
        hint = f"Did you mean {kept}?"
    elif path.suffix or path.name in catalogue():
        hint = "`visiongraph models` lists those that can be given by name."
    else:
        hint = f"Nor is there a model of that name. {suggest(path.name, catalogue())}"
    raise InputError(f"there is no model file {path}. {hint}")


def _fetch(name: str) -> None:
    known, path = catalogue()[name], local_file(name)
    if os.environ.get("VISIONGRAPH_OFFLINE", "").strip().lower() in ("", "0", "false", "no"):
        try:
            download(name, known, path)
            return
        except DownloadError as error:
            reason = f"could not be downloaded: {error}"
    else:
        reason = "is not on this machine, and VISIONGRAPH_OFFLINE forbids downloads"
    addresses = "\n  or ".join([known.address, *known.mirrors])
    raise InputError(
        f"the model '{name}' {reason}.\n"
        f"  To get it by hand, download {addresses}\n"
        f"  and save it as {path} (VISIONGRAPH_MODELS names another folder).\n"
        f"  To track {known.graph_without_it} with no download, run the graph "
        f"`{known.graph_without_it}`."
    )

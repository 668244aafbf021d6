"""Takes models to a cluster's workers, which may have neither a network nor the user's cache."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from distributed import WorkerPlugin

from ..models import borrow


class LentModel(WorkerPlugin):
    """Sends a model to every worker, also to one that joins or restarts later."""

    def __init__(self, model: str, file: Path) -> None:
        self._model, self._file_name, self._content = model, file.name, file.read_bytes()

    def setup(self, worker: Any) -> None:
        self._folder = TemporaryDirectory(prefix="visiongraph-", dir=worker.local_directory)
        path = Path(self._folder.name, self._file_name)
        path.write_bytes(self._content)
        borrow(self._model, path)

    def teardown(self, worker: Any) -> None:
        borrow(self._model, None)
        self._folder.cleanup()

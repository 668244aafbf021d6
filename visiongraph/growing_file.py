"""A text file that grows during a run, and holds only whole lines."""

from pathlib import Path


class GrowingFile:
    """Appends text to a file without buffering. A write that fails is rolled back."""

    def __init__(self, path: Path) -> None:
        self._stream = path.open("ab", buffering=0)

    def append(self, text: str) -> None:
        data, written = text.encode("utf-8"), 0
        try:
            while written < len(data):
                written += self._stream.write(data[written:])
        except OSError as error:
            self._stream.truncate(self._stream.tell() - written)
            error.filename = str(self._stream.name)
            raise

    def clear(self) -> None:
        self._stream.truncate(0)

    def close(self) -> None:
        self._stream.close()

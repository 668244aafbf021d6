"""A file of detections as a graph's input."""

from pathlib import Path

from ..errors import InputError, log
from ..messages import Detections
from ..messages.frame import DEFAULT_FPS
from .labels import read_detections
from .sequence import INFO_FILE, info_file, read_info
from .source import Sample, Samples, Source


class DetectionsFile(Source):
    def __init__(self, path: Path) -> None:
        if path.is_dir():
            if not (path / "det/det.txt").is_file():
                raise InputError(f"the folder {path} has no det/det.txt. Name the detections file.")
            path = path / "det/det.txt"
        self.name, self._frames = str(path), read_detections(path)
        self.files = [path]
        folder = path.absolute().parent
        info = read_info(folder if info_file(folder) else folder.parent)
        self.fps, self.size = info.fps, info.size
        last = max(self._frames, default=-1) + 1
        if info.length and last > info.length:
            log.warning(
                "%s goes on to frame %d, past the %d of its sequence.", path, last, info.length
            )
        self.length = max(last, info.length or 0)
        self.after_end = Detections.empty()
        if self.fps is None:
            self.doubt = (
                f"{path} has no frame rate, so {DEFAULT_FPS:g} a second is assumed. "
                f"Give --fps, or put a {INFO_FILE} beside it."
            )

    def samples(self, wanted: range) -> Samples:
        for index in range(wanted.start, min(wanted.stop, self.count()), wanted.step):
            yield Sample(index, None, self._frames.get(index, self.after_end))

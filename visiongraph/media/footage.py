"""Opens a video, a picture, or a folder or pattern of pictures."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError, file_errors, log
from ..paths import expanded
from ..text import abridged, counted
from .photos import LONGEST_BURST, Photos, are_frames, by_name
from .pictures import Pictures, is_still, matching, sorted_pictures
from .reading import AS_IT_IS, Reading
from .sequence import footage_in, info_file, read_info
from .source import Sample, Samples, Source
from .video_in import VideoFile

_MOST_NAMED = 3


def open_footage(
    name: str, threads: int = 1, *, to_edit: bool = False, reading: Reading = AS_IT_IS
) -> Source:
    path = expanded(name)
    with file_errors(f"cannot read {path}"):
        if path.is_dir():
            return _open_folder(path, threads, to_edit, reading)
        if path.is_file():
            if path.stat().st_size == 0:
                raise InputError(f"{path} is empty (0 bytes).")
            if is_still(path):
                return _pictures(name, [path], to_edit, reading)
            return VideoFile(path, threads, reading)
        pictures = matching(path)
    if pictures is None:
        is_host = re.match(r"(\S+@)?(\d+(\.\d+){3}|localhost)\b|[^/\\:]{2,}:.*@", name)
        if is_host:
            raise InputError("the address of a stream starts with rtsp:// or http://.")
        raise InputError(f"there is no file or folder {path}.")
    return _pictures(name, pictures, to_edit and "%" not in path.name, reading)


def _pictures(name: str, paths: list[Path], to_edit: bool, reading: Reading) -> Source:
    if to_edit and paths:
        is_film = not reading.photos and are_frames(paths)
        if not is_film or len(paths) <= LONGEST_BURST:
            return Photos(name, paths, may_be_frames=is_film)
        log.warning(
            "the pictures of %s look like the frames of one video, and are tracked as such. If "
            "they are photos, give --photos, which searches each more closely.",
            name,
        )
    source = Pictures(name, paths)
    source.pictures = by_name(paths) if to_edit else None
    return source


def _warn_of_the_rest(folder: Path, pictures: list[Path]) -> None:
    """Name the other files in a folder that is edited, since the output will lack them."""
    taken = set(pictures)
    rest = sorted(p.name for p in folder.iterdir() if p not in taken and p.name[0] != ".")
    if rest:
        message = "only the pictures in %s are used. That leaves out %s: %s"
        log.warning(message, folder, counted(len(rest), "other item"), abridged(rest, _MOST_NAMED))


def _open_folder(folder: Path, threads: int, to_edit: bool, reading: Reading) -> Source:
    info = read_info(folder)
    pictures = sorted_pictures(folder.iterdir())
    described = info_file(folder) is not None
    footage = footage_in(folder, info) if described or not pictures else None
    if footage is None and described and not pictures:
        raise InputError(
            f"the sequence {folder} has no footage: no img1/ folder and no video.* file."
        )
    if footage is None:
        source = _pictures(str(folder), pictures, to_edit and not described, reading)
        if source.pictures:
            _warn_of_the_rest(folder, pictures)
    elif footage.is_dir():
        source = Pictures(str(footage), sorted_pictures(footage.iterdir()))
    else:
        source = open_footage(str(footage), threads, reading=reading)
    source.length = source.length or info.length
    return _AtRate(source, info.fps) if info.fps else source


class _AtRate(Source):
    """A source at the constant frame rate of its `seqinfo.ini`, whatever its timestamps say."""

    def __init__(self, source: Source, fps: float) -> None:
        self._source, self.files, self.is_pictures = source, source.files, source.is_pictures
        self.name, self.fps, self.length = source.name, fps, source.length

    def samples(self, wanted: range) -> Samples:
        for index, _, value in self._source.samples(wanted):
            yield Sample(index, None, value)

    def previews(self) -> Iterator[Any]:
        return self._source.previews()

    def count(self) -> int:
        return self._source.count()

"""An MP4 file that plays at every moment of its writing, even if the process is killed."""

import math
import os
import struct
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
from av.container import OutputContainer

from .conversion import open_container
from .sound import copy_labels

# Each frame ends a fragment, which has its own index and goes to the disk at once.
_EVERY_FRAME = {
    "movflags": "+empty_moov+frag_discont+default_base_moof+skip_trailer",
    # In microseconds. The flag frag_every_frame would give some sound packets wrong times.
    "frag_duration": "1",
    "flush_packets": "1",
    "avoid_negative_ts": "disabled",
    # A sound track that has ended must not hold back the pictures.
    "max_interleave_delta": "1",
}
# A live video may be days long, so closing indexes it where it lies and copies nothing.
_LIVE = {"movflags": "+hybrid_fragmented", "frag_duration": "500000", "flush_packets": "1"}
# A browser can play it while it loads.
_INDEX_FIRST = {"movflags": "+faststart"}
# A duration must fit into 31 bits, at 90,000 ticks a second.
_LONGEST_PAUSE = 6 * 3600
_BOX = struct.Struct(">I4s")


class Mp4File:
    """A fragmented MP4 file. Closing makes it an ordinary one, unless writing has failed."""

    def __init__(self, path: Path, tags: dict[str, str], *, live: bool) -> None:
        self._path, self._tags, self._live = path, tags, live
        self.container = self._created(path, _LIVE if live else _EVERY_FRAME)
        self.lead = Fraction(0)
        """How many seconds before 0 the first packet lies. Fragments cannot hold such times."""
        self._held: dict[int, Any] = {}
        self._cut = Counter[int]()
        self._has_failed = False

    def mux(self, packet: Any) -> None:
        track = packet.stream_index
        packet.pts = packet.dts = packet.pts + self._ticks_of_lead(packet) - self._cut[track]
        # A fragment starts where the last one ended, so a packet waits to learn its duration.
        last, self._held[track] = self._held.get(track), packet
        if last is not None:
            step = packet.pts - last.pts
            last.duration = min(step, int(_LONGEST_PAUSE / packet.time_base))
            self._cut[track] += step - last.duration
            packet.pts = packet.dts = last.pts + last.duration
            try:
                self.container.mux(last)
            except OSError:
                self._has_failed = True
                raise

    def close(self) -> None:
        try:
            with self.container:
                self.container.mux(list(self._held.values()))
        except OSError:
            _keep_whole_fragments(self._path)
            if not self._has_failed:
                raise
        else:
            if not self._live:
                self._put_index_first()

    def _created(self, path: Path, layout: dict[str, str]) -> OutputContainer:
        if any("." in name for name in self._tags):
            # A phone's own tags, such as com.apple.quicktime.location.ISO6709, need this.
            layout = layout | {"movflags": layout["movflags"] + "+use_metadata_tags"}
        container = av.open(f"file:{path}", "w", "mp4", container_options=dict(layout))
        container.metadata.update(self._tags)
        return container

    def _ticks_of_lead(self, packet: Any) -> int:
        return math.ceil(self.lead / Fraction(packet.time_base))

    def _put_index_first(self) -> None:
        copy = self._path.with_name(f".{self._path.name}.part")
        # Where there is no room for the copy, the fragments are the whole video too.
        with suppress(OSError):
            try:
                self._copy_to(copy)
                copy.replace(self._path)
            finally:
                copy.unlink(missing_ok=True)

    def _copy_to(self, path: Path) -> None:
        with (
            open_container(f"file:{self._path}") as fragments,
            self._created(path, _INDEX_FIRST) as ordinary,
        ):
            streams = [ordinary.add_stream_from_template(s, opaque=True) for s in fragments.streams]
            for old, new in zip(fragments.streams, streams, strict=True):
                copy_labels(old, new)
            for packet in fragments.demux():
                if packet.size and packet.pts is not None:
                    packet.pts = packet.dts = packet.pts - self._ticks_of_lead(packet)
                    packet.stream = streams[packet.stream_index]
                    ordinary.mux(packet)


def _keep_whole_fragments(path: Path) -> None:
    """Cut off a partial fragment, which players may refuse. Remove a file that has no picture."""
    if not path.is_file():
        return
    position, whole, size = 0, 0, path.stat().st_size
    with path.open("rb") as file:
        while position + _BOX.size <= size:
            file.seek(position)
            length, kind = _BOX.unpack(file.read(_BOX.size))
            position += length
            if length < _BOX.size or position > size:
                break
            if kind == b"mdat":
                whole = position
    os.truncate(path, whole)
    if not whole or not _has_picture(path):
        path.unlink()


def _has_picture(path: Path) -> bool:
    with open_container(f"file:{path}") as container:
        return any(packet.size for packet in container.demux(video=0))

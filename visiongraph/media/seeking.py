"""Counts a video's frames without decoding them, so that reading can begin at a late key frame.

A frame's index and time depend on all frames before it. Their packets tell both, as long as each
holds one frame. The count ends at the first packet of which that is in doubt. Damage that only
decoding would find goes unnoticed, so a frame that it costs is counted.
"""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import dropwhile, pairwise
from typing import Any

import av
from av.container import InputContainer
from av.format import Flags
from av.video.frame import PictureType

from .conversion import has_flag, packets_of

HEAD = 8
"""The count is checked against so many decoded frames at the start."""
_MOST_REORDERED = 32
# One lost packet doubles the step, and 3:2 pulldown makes it half as long again.
_SEAM_STEPS = 1.75
# The bytes of a key frame that state the picture's size.
_SEQUENCE_HEADER = dict.fromkeys(("mpeg1video", "mpeg2video"), rb"\0\0\x01\xb3.{3}") | {
    "mpeg4": rb"\0\0\x01[\x20-\x2f].{10}"
}
# These decoders can read a frame's headers alone, and may need those of an earlier key frame.
_WITH_HEADERS = {"h264", "hevc", *_SEQUENCE_HEADER}
_CHECKED = _WITH_HEADERS | {"mjpeg", "vp8"}
_ONE_FRAME_A_PACKET = _WITH_HEADERS | {"av1", "ffv1", "msmpeg4v2", "msmpeg4v3", "vp8", "vp9"}
_EMPTY_MPEG4_BYTES, _VP8_IS_SHOWN = 8, 0x10


@dataclass(frozen=True)
class Shortcut:
    packets: int
    """How many of the stream's packets come before the key frame."""
    before: list[int]
    """The timestamps of the frames that these hold, as they are shown."""
    around: list[int]
    """The timestamps that come next. One of them is the key frame's."""

    def skipped(self, key: av.VideoFrame, ticks: int | None) -> list[int] | None:
        """The timestamps before this first decoded key frame, or None if it is unexpected."""
        if ticks is None or ticks not in self.around or not _is_whole(key):
            return None
        return self.before + self.around[: self.around.index(ticks)]


def ticks_of(item: Any, container: InputContainer) -> int | None:
    """The timestamp of a frame or packet, in its stream's time base."""
    # AVI stores only the order of decoding, so with B-frames its "pts" come out shuffled.
    ticks: int | None = item.dts if container.format.name == "avi" else item.pts
    return ticks


def find_shortcut(
    container: InputContainer, stream: av.VideoStream, head: list[av.VideoFrame], index: int
) -> Shortcut | None:
    """The way to the last key frame before the frame `index`. `head` holds the first frames."""
    codec = stream.codec_context.codec
    if has_flag(container, Flags.no_timestamps) or any(frame.is_corrupt for frame in head):
        return None
    if not (codec.intra_only or codec.canonical_name in _ONE_FRAME_A_PACKET):
        return None
    first = [ticks_of(frame, container) for frame in head]
    stamps: list[int] = []
    # For each key frame its packet's number, and where its group starts and it lies in `stamps`.
    keys: list[tuple[int, int, int]] = []
    groups = _groups(container, stream, index + _MOST_REORDERED, head[0].key_frame)
    for number, group, is_joined in groups:
        shown = sorted(ticks for ticks in group if ticks is not None)
        # A frame that is shown before its key frame refers to the group before.
        if is_joined and shown[:1] != group[:1]:
            break
        if any(a >= b for a, b in pairwise(shown if is_joined else stamps[-1:] + shown)):
            break
        if group[0] is not None:
            keys.append((number, len(stamps), len(stamps) + shown.index(group[0])))
        stamps += shown
    # A decoder drops the frames that refer to what was cut off, and delays the stamps of an AVI.
    lead = stamps.index(first[0]) if first[0] in stamps else 0
    if stamps[lead : lead + HEAD] != first:
        return None
    if any(frame.interlaced_frame for frame in head) and _has_single_fields(stamps):
        return None
    is_avi = container.format.name == "avi"
    for number, start, place in reversed(keys):
        # In an AVI, it is not known how many frames are shown before their key frame.
        end = place + 1 + (_MOST_REORDERED // 2 if is_avi and lead else 0)
        # The key frame itself is not wanted, since deinterlacing needs the frame before.
        if lead + HEAD <= start and end - lead <= index:
            return Shortcut(number, stamps[lead:start], stamps[start:end])
    return None


def pass_over(stream: av.VideoStream, packet: Any, number: int, count: int) -> None:
    """Let the decoder learn what it needs from one of `count` packets that are skipped."""
    decoder = stream.codec_context
    if decoder.codec.canonical_name not in _WITH_HEADERS:
        return
    if packet.is_keyframe or packet.has_sidedata("new_extradata"):
        # The first frame names its encoder, whose known faults the decoder makes up for.
        decoder.skip_frame = "ALL" if number else "DEFAULT"
        with suppress(av.FFmpegError):
            decoder.decode(packet)
    if number == count - 1:
        decoder.skip_frame = "DEFAULT"
        decoder.flush_buffers()


def _is_whole(frame: av.VideoFrame) -> bool:
    return not frame.is_corrupt and frame.pict_type in (PictureType.I, PictureType.NONE)


def _has_single_fields(stamps: list[int]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(stamps[:-_MOST_REORDERED])]
    return any(0 < step < 0.6 * steps[0] for step in steps)


def _groups(
    container: InputContainer, stream: av.VideoStream, frames: int, may_be_cut: bool
) -> Iterator[tuple[int, list[int | None], bool]]:
    """Each group of pictures: its key packet's number, its timestamps, and whether a seam precedes.

    The timestamps are in decoding order, with None for a frame that an edit list hides.
    `may_be_cut` allows packets before the first key frame.
    """
    packets = _whole_packets(container, stream)
    if may_be_cut:
        packets = dropwhile(lambda numbered: not numbered[1].is_keyframe, packets)
    group: list[int | None] = []
    start, is_joined = 0, False
    for number, packet, is_seam in _with_seams(packets, container):
        ticks = ticks_of(packet, container)
        if packet.is_keyframe:
            if group:
                yield start, group, is_joined
            frames -= len(group) - group.count(None)
            start, group, is_joined = number, [], is_seam
        elif not group or is_seam:
            break
        if ticks is None or len(group) > frames + _MOST_REORDERED:
            break
        group.append(None if packet.is_discard else ticks)
    if group:
        yield start, group, is_joined


def _with_seams(
    packets: Iterable[tuple[int, Any]], container: InputContainer
) -> Iterator[tuple[int, Any, bool]]:
    """Add whether the decoding time jumps at each packet, as where two pieces were joined."""
    is_broadcast, last, step = has_flag(container, Flags.ts_discont), None, math.inf
    for number, packet in packets:
        is_seam = False
        if is_broadcast and last is not None and packet.dts is not None:
            is_seam = not 0 < packet.dts - last < _SEAM_STEPS * step
            step = math.inf if is_seam else packet.dts - last
        last = packet.dts
        yield number, packet, is_seam


def _whole_packets(container: InputContainer, stream: av.VideoStream) -> Iterator[tuple[int, Any]]:
    """Number the packets, up to the first that may decode to no frame."""
    decoder, name = stream.codec_context, stream.codec_context.codec.canonical_name
    decoder.options |= {"err_detect": "explode"}
    decoder.skip_frame, decoder.thread_count = "ALL", 1
    # Where broadcast pieces were joined, a whole packet just before the key frame is marked.
    grace = 2 if has_flag(container, Flags.ts_discont) else 0
    sequence, deadline = None, math.inf
    # An AVI's demuxer passes over a damaged chunk in silence, but its index still lists that.
    listed = stream.index_entries if container.format.name == "avi" else ()
    with suppress(av.FFmpegError):
        for number, packet in enumerate(packets_of(container, stream)):
            if packet.is_keyframe:
                # At a change of size, an MPEG decoder loses the frame that it was holding back.
                header = re.findall(_SEQUENCE_HEADER.get(name, b"^"), memoryview(packet)[:64], re.S)
                if sequence not in (None, header):
                    return
                sequence, deadline = header, math.inf
            if packet.is_corrupt:
                deadline = min(deadline, number + grace)
            if number >= deadline or _is_empty(packet, name):
                return
            if number < len(listed) and listed[number].size != packet.size:
                return
            if sequence is not None and name in _CHECKED:
                decoder.decode(packet)
            yield number, packet


def _is_empty(packet: Any, codec: str) -> bool:
    if packet.size < (_EMPTY_MPEG4_BYTES if codec == "mpeg4" else 1):
        return True
    return codec == "vp8" and not memoryview(packet)[0] & _VP8_IS_SHOWN

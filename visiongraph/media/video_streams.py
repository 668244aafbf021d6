"""Chooses among a file's streams as a player does."""

import av
from av.container import InputContainer
from av.stream import Discard, Disposition

from ..errors import InputError, log
from ..limits import MOST_PIXELS, check_frame_size
from ..text import abridged

DECODER_OPTIONS = {"max_pixels": str(MOST_PIXELS)}
# FFmpeg would gladly show a text file as a film of scrolling letters.
_TEXT_ART = {"ansi", "bintext", "idf", "xbin"}
_MOST_LISTED = 8


def picture_stream(container: InputContainer, name: str, choice: int | None) -> av.VideoStream:
    """The chosen video stream, or else the default or the largest. The others are discarded."""
    streams = _moving_pictures(container)
    if not streams:
        if any(stream.codec_context is None for stream in container.streams.video):
            raise InputError(f"{name} is in a video format that FFmpeg has no decoder for.")
        raise InputError(f"{name} is not a video: it holds no moving picture.")
    if choice is not None and choice >= len(streams):
        raise InputError(f"{name} has no video stream {choice}. It has {_listed(streams)}.")
    chosen = max(streams, key=_preference) if choice is None else streams[choice]
    check_frame_size(name, (chosen.codec_context.width, chosen.codec_context.height))
    chosen.codec_context.options = dict(DECODER_OPTIONS)
    for other in (*container.streams.video, *container.streams.audio):
        if other is not chosen and (other.type == "video" or not _go_together(other, chosen)):
            other.discard = Discard.all
    return chosen


def warn_of_other_streams(container: InputContainer, name: str, chosen: av.VideoStream) -> None:
    streams = _moving_pictures(container)
    if len(streams) > 1:
        message = (
            "%s has several video streams: %s. Number %d is used, and --stream N picks another."
        )
        log.warning(message, name, _listed(streams), streams.index(chosen))


def sound_tracks(container: InputContainer, picture: av.VideoStream) -> list[int]:
    """The indices of the audio streams that belong to this video stream."""
    return [n for n, sound in enumerate(container.streams.audio) if _go_together(sound, picture)]


def _moving_pictures(container: InputContainer) -> list[av.VideoStream]:
    return [
        stream
        for stream in container.streams.video
        if not stream.disposition & Disposition.attached_pic
        and stream.codec_context
        and stream.codec_context.name not in _TEXT_ART
    ]


def _preference(stream: av.VideoStream) -> tuple[bool, bool, int, int]:
    codec, rate = stream.codec_context, _variant(stream)
    is_default, moves = bool(stream.disposition & Disposition.default), stream.frames != 1
    return moves, is_default, codec.width * codec.height, int(rate) if rate.isdecimal() else 0


def _variant(stream: av.stream.Stream) -> str:
    """In an HLS master playlist, the bit rate that names its variant. Shared sound has none."""
    return stream.metadata.get("variant_bitrate", "")


def _go_together(sound: av.stream.Stream, picture: av.VideoStream) -> bool:
    return _variant(sound) in ("", _variant(picture)) or not _variant(picture)


def _listed(streams: list[av.VideoStream]) -> str:
    codecs = (stream.codec_context for stream in streams)
    return abridged([f"{n} ({c.width}x{c.height})" for n, c in enumerate(codecs)], _MOST_LISTED)

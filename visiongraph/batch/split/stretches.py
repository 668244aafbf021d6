"""Divides an input's frames among the pieces."""

from dataclasses import dataclass

from ...inputs.feed import Feed
from ...media.video_in import VideoFile
from .cut import refusal

WARM_UP_SECONDS, _LEAST_WARM_UP_FRAMES = 10.0, 50
"""How long a piece runs before its seam, so that its trackers and background models settle."""
_TAIL_SECONDS, _LONGEST_WAIT_SECONDS = 2.0, 60.0
_MICROSECONDS = 1e6


@dataclass(frozen=True)
class Stretch:
    """Where a piece lies, in frame indices. It answers for the frames from `first` up to `seam`."""

    start: int
    first: int
    seam: int
    latest_seam: int
    """The seam moves up to here while a track is hidden that the next piece may not know."""
    known_from: int
    """The next piece knows the tracks that are seen from this frame on."""
    tail: int
    """By so many frames it passes the seam, so that the two can be compared on both sides."""


def require_splittable(feed: Feed) -> None:
    for source in feed.sources.values():
        if feed.live or source.files is None:
            raise refusal(f"{source.name} is no file that every piece could read for itself")
    if feed.main.unrelated or feed.main.still:
        raise refusal("the input is photos, and not the frames of a video")


def frames_claimed(feed: Feed) -> range:
    """The wanted frames, by the length that the input claims. That may be wrong, or unknown."""
    length = feed.main.length
    if length is None and isinstance(feed.main, VideoFile):
        with feed.main.open() as container:
            length = round((container.duration or 0) / _MICROSECONDS * (feed.main.fps or feed.fps))
    return _up_to(feed.wanted, length or 0)


def _up_to(wanted: range, length: int) -> range:
    return range(wanted.start, min(wanted.stop, length), wanted.step)


def stretches_of(feed: Feed, seconds: float) -> list[Stretch]:
    """Put a seam every `seconds`. The last piece goes on to the input's true end."""
    frames, end = frames_claimed(feed) or _up_to(feed.wanted, feed.main.count()), feed.wanted.stop

    def span(seconds: float, least: int = 1) -> int:
        return max(round(seconds * feed.fps / frames.step), least) * frames.step

    warm_up, tail = span(WARM_UP_SECONDS, _LEAST_WARM_UP_FRAMES), span(_TAIL_SECONDS)
    length = span(min(seconds, frames.stop / feed.fps))
    firsts = range(frames.start, max(frames.stop - tail, frames.start + 1), length)
    wait = min(length, span(_LONGEST_WAIT_SECONDS))
    return [
        Stretch(
            max(first - warm_up, frames.start), first, seam, seam + wait, seam - warm_up // 2, tail
        )
        for first, seam in zip(firsts, [*firsts[1:], end], strict=True)
    ]

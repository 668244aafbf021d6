"""Tells a user whose run would gain from `--split`."""

from contextlib import suppress
from math import ceil

from ...errors import InputError
from ...inputs.feed import Feed
from ...media.video_in import VideoFile
from ...runs.job import Job
from ...runtime.threads import cores
from .cut import crossing_ports
from .stretches import frames_claimed, require_splittable

_LONG_SECONDS = 300
_SHORTEST_PIECE, _LONGEST_PIECE = 60, 600


def advice_to_split(job: Job, feed: Feed) -> str | None:
    """One run keeps little more than a core busy, since each frame waits for the one before."""
    if cores() == 1 or job.split or job.options.cache or not isinstance(feed.main, VideoFile):
        return None
    frames = frames_claimed(feed)
    seconds = len(frames) * frames.step / feed.fps
    with suppress(InputError):
        if seconds >= _LONG_SECONDS:
            require_splittable(feed)
            crossing_ports(job.graph, job.graph.outputs.values())
            # Each core gets the same number of pieces.
            pieces = cores() * ceil(seconds / cores() / _LONGEST_PIECE)
            length = max(ceil(seconds / pieces), _SHORTEST_PIECE)
            return (
                f"This is {seconds / 60:.0f} minutes of video. With --split {length}, "
                f"its pieces would be tracked on several cores at once."
            )
    return None

"""Public ids, also for a node whose `process` is called directly, outside any run."""

from visiongraph import Status, Tracks
from visiongraph.toolkit import TrackNumbering


class PublicIds:
    def __init__(self) -> None:
        self._numbering = TrackNumbering()

    def confirmed(self, tracks: Tracks) -> Tracks:
        """Those tracks, with `public_ids`."""
        marked = tracks if "public_ids" in tracks else self._numbering.marked(tracks)
        confirmed: Tracks = marked[marked.status == Status.CONFIRMED]
        return confirmed

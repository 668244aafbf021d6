"""A node that looks ahead."""

from collections.abc import Iterator
from typing import Annotated

from visiongraph import Columns, Frame, Node, Param, Tracks
from visiongraph.toolkit import TIME_SLACK, LookAhead, hold_back_param


class KeepLingering(Node):
    """Keep a track only while it stays still for some seconds, from the start of that stay."""

    seconds: float = Param(1.0, gt=0, doc="The shortest stay. The results are delayed by as much.")
    min_stillness: float = Param(0.9, ge=0, le=1, doc="The stillness that a track must keep up.")
    hold_back: int = hold_back_param(300)

    def start(self) -> None:
        self._waiting = LookAhead[tuple[Tracks, dict[int, list[float]]]](self.hold_back)
        # For each still track, the first and last time of its stay. Waiting frames share these
        # lists, so a frame learns how long the stay went on after it.
        self._stays: dict[int, list[float]] = {}

    def process(
        self, tracks: Annotated[Tracks, Columns("stillness")], frame: Frame
    ) -> Iterator[Tracks]:
        still = tracks[tracks["stillness"] >= self.min_stillness] if len(tracks) else tracks
        self._stays = {key: self._stays.get(key, [frame.time] * 2) for key in still.ids.tolist()}
        for stay in self._stays.values():
            stay[1] = frame.time
        for earlier, held in self._waiting.due(frame, (still, self._stays), self.seconds):
            yield self._long_enough(earlier, *held)

    def flush(self) -> Iterator[Tracks]:
        for earlier, held in self._waiting.rest():
            yield self._long_enough(earlier, *held)

    def _long_enough(self, frame: Frame, still: Tracks, stays: dict[int, list[float]]) -> Tracks:
        least = self.seconds - TIME_SLACK * frame.dt
        return still[[last - first >= least for first, last in stays.values()]]

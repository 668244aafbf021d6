"""Frame skipping by the clock."""

import math

from visiongraph import Frame, Node, Param

# The frame nearest to the due time is taken. Round rates would fall exactly on a half.
_NEAREST = 0.45
# This many early runs can be saved up.
_MOST_SAVED = 3


class Every(Node):
    """Skip frames: let another node run only a few times a second, through its `when`.

    The seconds are those of the footage. The result is also true on the first frame and after a
    cut. While `sooner` is true it waits only half as long, as far as `extra` allows. While `now` is
    true it does not wait at all.
    """

    rate: float = Param(
        5.0, gt=0, doc="How many times a second the result is true. .inf means every frame."
    )
    extra: float = Param(
        0.25, ge=0, le=1, doc="The most that `sooner` may add to the rate, as a share of the rate."
    )

    def start(self) -> None:
        self._last, self._saved = -math.inf, float(_MOST_SAVED)

    def after_cut(self) -> None:
        self._last = -math.inf

    def process(self, frame: Frame, sooner: bool | None = None, now: bool | None = None) -> bool:
        periods = (frame.time - self._last + _NEAREST * frame.dt) * self.rate
        if periods >= 1:
            self._saved = min(self._saved + 2 * self.extra / max(1 - self.extra, 1e-9), _MOST_SAVED)
        elif sooner and self.extra and periods >= 0.5 and self._saved >= 1:
            self._saved -= 1
        elif not now:
            return False
        self._last = frame.time
        return True

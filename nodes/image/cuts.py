"""Shot boundary detection."""

from collections import deque
from itertools import pairwise

from visiongraph import Frame, Image, Node, Param

from ..maths.pictures.jumps import SIZE, Jumps
from ..maths.pictures.similarity import Thumbnail, likeness
from ..maths.pictures.small import sampled_grey

# Across a cut, the similarity is this much lower than between each of the last few pairs of frames.
_STEPS, _SUDDEN = 3, 0.25
# Glare or blur can bring the similarity down to this, but hardly lower.
_EXCUSED = 0.38
_GLARE, _BLUR = 0.15, 2.0


class Cuts(Node):
    """Detect scene cuts (shot boundaries): true on a shot's first frame, for a graph's `cuts`.

    It compares the detail in small copies of two frames, at the shift that suits them best, so a
    flash or a fast pan is no cut. A black or white frame is passed over. It does not find a slow
    dissolve. Each of several photos is a new shot. So is a jump in time with a fixed camera (a jump
    cut), which shows when what was moving is suddenly gone.
    """

    max_likeness: float = Param(
        0.6,
        ge=0,
        le=1,
        doc="A similarity under this is a cut. Raise it to find more cuts. At 0, it finds none.",
    )

    jumps: bool = Param(True, doc="With false, a jump in time with a fixed camera is no cut.")

    def start(self) -> None:
        self._jumps = Jumps()
        self._recent = deque[Thumbnail](maxlen=_STEPS + 1)

    def process(self, image: Image | None = None, frame: Frame | None = None) -> bool:
        if frame and frame.photo:
            return True
        if image is None or not self.max_likeness:
            return False
        grey = sampled_grey(image, frame, SIZE)
        now, recent = Thumbnail.of(grey[::2, ::2].copy()), self._recent
        if now.is_blank:
            return False
        is_cut = bool(recent) and self._is_cut(recent[-1], now)
        if self.jumps and frame:
            is_cut |= self._jumps.see(grey, frame.time)
        if is_cut:
            recent.clear()
            self._jumps.restart()
        recent.append(now)
        return is_cut

    def _is_cut(self, before: Thumbnail, now: Thumbnail) -> bool:
        alike = likeness(before, now, self.max_likeness)
        if alike >= self.max_likeness:
            return False
        glare = abs(now.blown_out - before.blown_out) > _GLARE
        blur = max(now.grain / before.grain, before.grain / now.grain) > _BLUR
        if alike >= _EXCUSED and (glare or blur):
            return False
        usual = alike + _SUDDEN
        return all(likeness(*pair, usual) >= usual for pair in pairwise(self._recent))

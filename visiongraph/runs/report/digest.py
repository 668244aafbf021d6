"""What a report shows of a run's frames. Its size is bounded, however long the run is."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from sys import intern
from typing import Any

from ...draw.captions import class_of
from ...media.pictures import fitted
from ...messages import Frame, Image, Tracks
from ...pages.html import picture_url

MOST_TRACKS, MOST_PHOTOS = 5000, 2000
_MOST_POINTS, _MOST_SPANS, _MOST_MOMENTS = 32, 24, 2000
_THUMBNAIL, _BACKDROP_SIDE = 56, 960
# A new thumbnail is taken only for a view that is this much larger or surer.
_BETTER = 1.4


@dataclass(slots=True)
class _Life:
    spans: list[list[float]]
    """The first and last time of each stretch in which it is shown."""
    turn: int = -2
    frames: int = 0
    stride: int = 1
    path: list[tuple[float, float]] = field(default_factory=list)
    """Where its feet were in every `stride`th frame."""
    end: tuple[float, float] = (0, 0)
    thumbnail: str | None = None
    quality: float = 0


class Digest:
    def __init__(self) -> None:
        self.totals: dict[str, Mapping[str, Mapping[str, float]]] = {}
        """The last `totals` of each output that has them."""
        self.photos: dict[str, dict[str, str]] = {}
        """For each of the first, its `result` and `overlay` files."""
        self.start = 0.0
        """The time in the input of the run's first frame."""
        self._classes: dict[int, str] = {}
        """Each track's last, which has had the most votes."""
        self._lives: dict[int, _Life] = {}
        self._moments: list[list[float]] = []
        """The index and time of every `_stride`th frame, and the most tracks until the next."""
        self._stride, self._turn = 1, 0
        self._last: Frame | None = None
        self._backdrop: str | None = None

    def add(self, frame: Frame, outputs: Mapping[str, Any], image: Image | None) -> None:
        tracks = None
        self.start = self.start if self._last else frame.time
        for name, value in outputs.items():
            if isinstance(value, Tracks) and (tracks is None or name == "tracks"):
                tracks = value
            elif isinstance(totals := getattr(value, "totals", None), Mapping):
                self.totals[name] = totals
        if image is not None and self._backdrop is None:
            self._backdrop = picture_url(fitted(image, _BACKDROP_SIDE).to("bgr").pixels)
        self._count(frame, len(tracks or ()))
        if tracks:
            self._follow(frame, tracks, image)
        self._turn, self._last = self._turn + 1, frame

    def link_photo(self, name: str, kind: str, file: str) -> None:
        if name in self.photos or len(self.photos) < MOST_PHOTOS:
            self.photos.setdefault(name, {})[kind] = file

    def classes(self) -> dict[str, int]:
        """How many tracks each has, the commonest first."""
        return dict(Counter(self._classes.values()).most_common())

    def plain(self) -> dict[str, Any]:
        """For the page's script. Times are the input's."""
        last = self._last or Frame(0, 0, 1)
        self._keep_longest()
        return {
            "moments": self._moments or [[0, 0, 0]],
            "last": [last.index, last.time, last.dt],
            "size": last.size,
            "backdrop": self._backdrop,
            "tracks": [
                {
                    "id": id,
                    "label": self._classes.get(id, ""),
                    "spans": [[round(time, 3) for time in span] for span in life.spans],
                    "path": [round(value) for point in (*life.path, life.end) for value in point],
                    "thumbnail": life.thumbnail,
                }
                for id, life in sorted(self._lives.items())
            ],
        }

    def _count(self, frame: Frame, count: int) -> None:
        moments = self._moments
        if self._turn % self._stride:
            moments[-1][2] = max(moments[-1][2], count)
            return
        if len(moments) == _MOST_MOMENTS:
            pairs = zip(moments[::2], moments[1::2], strict=True)
            moments[:] = [[*first[:2], max(first[2], second[2])] for first, second in pairs]
            self._stride *= 2
        moments.append([frame.index, round(frame.time, 3), count])

    def _follow(self, frame: Frame, tracks: Tracks, image: Image | None) -> None:
        columns = tracks.ids, tracks.boxes, tracks.confidence * tracks.seen
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for row, (id, (x1, y1, x2, y2), confidence) in enumerate(rows):
            life = self._lives.get(id) or self._lives.setdefault(id, _Life([]))
            if name := class_of(tracks, row):
                self._classes[id] = intern(name)
            if life.turn != self._turn - 1:
                _add_span(life.spans, frame.time)
            life.spans[-1][1], life.turn, life.end = frame.time, self._turn, ((x1 + x2) / 2, y2)
            if life.frames % life.stride == 0:
                if len(life.path) == _MOST_POINTS:
                    life.path, life.stride = life.path[::2], 2 * life.stride
                life.path.append(life.end)
            life.frames += 1
            quality = (x2 - x1) * (y2 - y1) * (0.05 + max(confidence, 0))
            if image is not None and quality > _BETTER * life.quality:
                life.thumbnail = _thumbnail(image, tracks[row]) or life.thumbnail
                life.quality = quality
        if len(self._lives) > 2 * MOST_TRACKS + len(tracks):
            self._keep_longest()

    def _keep_longest(self) -> None:
        """A track that is still going on may yet become long."""
        ended = [id for id, life in self._lives.items() if life.turn != self._turn]
        for id in sorted(ended, key=lambda id: -self._lives[id].frames)[MOST_TRACKS:]:
            del self._lives[id]


def _add_span(spans: list[list[float]], time: float) -> None:
    if len(spans) == _MOST_SPANS:
        nearest = min(range(1, len(spans)), key=lambda n: spans[n][0] - spans[n - 1][1])
        spans[nearest - 1][1] = spans.pop(nearest)[1]
    spans.append([time, time])


def _thumbnail(image: Image, track: Tracks) -> str | None:
    crop = image.pixels[image.windows(track.boxes)[0]]
    if not crop.size:
        return None
    return picture_url(fitted(Image(crop, space=image.space), _THUMBNAIL).to("bgr").pixels)

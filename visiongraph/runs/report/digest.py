"""What a report shows of a run's frames. Its size is bounded, however long the run is."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from sys import intern
from typing import Any

from ...draw.captions import as_text, class_of
from ...media.pictures import fitted
from ...messages import Frame, Image, Tracks
from ...messages.cells import attribute_columns, known_values
from ...pages.html import picture_url

MOST_TRACKS, MOST_PHOTOS = 5000, 2000
_MOST_POINTS, _MOST_SPANS, _MOST_SAMPLES = 32, 24, 2000
_THUMBNAIL, _BACKDROP_SIDE, _MOST_LETTERS = 56, 960, 60
# A new thumbnail is taken only for a view that is this much larger or surer.
_BETTER = 1.4


@dataclass(slots=True)
class _History:
    spans: list[list[float]]
    """The first and last time of each stretch in which the track is shown."""
    last_step: int = -2
    frames: int = 0
    stride: int = 1
    path: list[tuple[float, float]] = field(default_factory=list)
    """The bottom centre of the track's box in every `stride`th frame."""
    end: tuple[float, float] = (0, 0)
    thumbnail: str | None = None
    quality: float = 0
    values: dict[str, Any] = field(default_factory=dict)
    """The last value of each column that was added to describe the track."""


class Digest:
    def __init__(self, tracker_columns: Collection[str] = ()) -> None:
        self._tracker_columns = tracker_columns
        self.totals: dict[str, Mapping[str, Mapping[str, float]]] = {}
        """The last `totals` of each output that has them."""
        self.photos: dict[str, dict[str, str]] = {}
        """The `result` and `overlay` files of each photo, up to `MOST_PHOTOS`."""
        self.start = 0.0
        """The time in the input of the run's first frame."""
        self._classes: dict[int, str] = {}
        """Each track's latest class, which is the one with the most votes."""
        self._histories: dict[int, _History] = {}
        self._samples: list[list[float]] = []
        """The index and time of every `_stride`th frame, and the most tracks until the next."""
        self._stride, self._step = 1, 0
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
        self._step, self._last = self._step + 1, frame

    def link_photo(self, name: str, kind: str, file: str) -> None:
        if name in self.photos or len(self.photos) < MOST_PHOTOS:
            self.photos.setdefault(name, {})[kind] = file

    def classes(self) -> dict[str, int]:
        """Count the tracks of each class, the commonest first."""
        return dict(Counter(self._classes.values()).most_common())

    def plain(self) -> dict[str, Any]:
        """Return the data for the page's script. Times are those of the input."""
        last = self._last or Frame(0, 0, 1)
        self._keep_longest()
        return {
            "moments": self._samples or [[0, 0, 0]],
            "last": [last.index, last.time, last.dt],
            "size": last.size,
            "backdrop": self._backdrop,
            "tracks": [
                {
                    "id": id,
                    "label": self._classes.get(id, ""),
                    "about": ", ".join(
                        f"{name}: {as_text(value):.{_MOST_LETTERS}}"
                        for name, value in history.values.items()
                    ),
                    "spans": [[round(time, 3) for time in span] for span in history.spans],
                    "path": [
                        round(value) for point in (*history.path, history.end) for value in point
                    ],
                    "thumbnail": history.thumbnail,
                }
                for id, history in sorted(self._histories.items())
            ],
        }

    def _count(self, frame: Frame, count: int) -> None:
        samples = self._samples
        if self._step % self._stride:
            samples[-1][2] = max(samples[-1][2], count)
            return
        if len(samples) == _MOST_SAMPLES:
            pairs = zip(samples[::2], samples[1::2], strict=True)
            samples[:] = [[*first[:2], max(first[2], second[2])] for first, second in pairs]
            self._stride *= 2
        samples.append([frame.index, round(frame.time, 3), count])

    def _follow(self, frame: Frame, tracks: Tracks, image: Image | None) -> None:
        columns = tracks.ids, tracks.boxes, tracks.confidence * tracks.seen
        rows = zip(*(column.tolist() for column in columns), strict=True)
        attributes = attribute_columns(tracks, self._tracker_columns)
        for row, (id, (x1, y1, x2, y2), confidence) in enumerate(rows):
            history = self._histories.get(id) or self._histories.setdefault(id, _History([]))
            if name := class_of(tracks, row):
                self._classes[id] = intern(name)
            history.values |= known_values(attributes, row)
            if history.last_step != self._step - 1:
                _add_span(history.spans, frame.time)
            history.spans[-1][1], history.last_step = frame.time, self._step
            history.end = (x1 + x2) / 2, y2
            if history.frames % history.stride == 0:
                if len(history.path) == _MOST_POINTS:
                    history.path, history.stride = history.path[::2], 2 * history.stride
                history.path.append(history.end)
            history.frames += 1
            quality = (x2 - x1) * (y2 - y1) * (0.05 + max(confidence, 0))
            if image is not None and quality > _BETTER * history.quality:
                history.thumbnail = _thumbnail(image, tracks[row]) or history.thumbnail
                history.quality = quality
        if len(self._histories) > 2 * MOST_TRACKS + len(tracks):
            self._keep_longest()

    def _keep_longest(self) -> None:
        """Drop the shortest of the ended tracks. One that is still active may yet become long."""
        ended = [id for id, history in self._histories.items() if history.last_step != self._step]
        for id in sorted(ended, key=lambda id: -self._histories[id].frames)[MOST_TRACKS:]:
            del self._histories[id]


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

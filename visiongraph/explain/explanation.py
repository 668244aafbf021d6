"""The explanation of one frame, and the forms in which it is shown."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..media.pictures import encoded
from ..messages import Image, Tracks, geometry
from ..messages.arrays import Array
from .association import distances
from .picture import picture_of
from .stories import Box, Label, TrackStory, Unused
from .text import text_of

_SAME_OBJECT = 0.5


@dataclass(repr=False)
class Explanation:
    """What happened to the tracks on one frame. Frames and ids count as in `tracks.txt`."""

    frame: int
    time: float
    size: tuple[int, int] | None
    detector_ran: bool
    notes: list[str]
    tracks: list[TrackStory]
    unused: list[Unused]
    detector_frames: list[int] = field(default_factory=list)
    """If the detector skipped this frame, the nearest ones before and after on which it ran."""
    labels: list[Label] = field(default_factory=list)
    image: Image | None = field(default=None, compare=False)
    shown_on: Mapping[int, Sequence[int]] = field(default_factory=dict, compare=False)
    """For each id, the frames on which the output shows it, as far as the graph has run."""

    def only(self, track: int) -> Self:
        """The explanation of one track, which must be there."""
        if track not in (ids := [story.id for story in self.tracks]):
            there = f"Its tracks are {', '.join(map(str, ids))}." if ids else "It has none at all."
            if frames := self.shown_on.get(track):
                last = max((n for n in frames if n < self.frame), default=None)
                when = (
                    f"last shown on frame {last}" if last else f"first shown on frame {frames[0]}"
                )
                there += f" Track {track} is {when}."
            raise InputError(f"frame {self.frame} has no track {track}. {there}")
        return self.about(track)

    def about(self, *ids: int) -> Self:
        """The explanation of those of these tracks that are there."""
        tracks = [story for story in self.tracks if story.id in ids]
        wanted = {found.detection for story in tracks for found in story.candidates}
        return replace(
            self, tracks=tracks, unused=[u for u in self.unused if u.detection in wanted]
        )

    def near(self, box: Box) -> Self:
        """The explanation of the tracks and unused detections around a box."""

        def is_near(other: TrackStory | Unused) -> bool:
            return bool(distances(box, np.array([other.box]))[0] <= 1)

        return replace(
            self, tracks=[*filter(is_near, self.tracks)], unused=[*filter(is_near, self.unused)]
        )

    def with_labels(self, truth: Tracks | None) -> Self:
        """Add this frame's labels, without those that are marked to be ignored."""
        truth = truth[truth.confidence != 0] if truth else None
        if not truth:
            return self
        labels = list(map(Label, truth.ids.tolist(), truth.boxes.tolist()))
        tracks = []
        for story in self.tracks:
            [overlaps] = geometry.iou(np.array([story.box]), truth.boxes)
            label = labels[overlaps.argmax()].id if overlaps.max() >= _SAME_OBJECT else None
            tracks.append(replace(story, label=label))
        return replace(self, tracks=tracks, labels=labels)

    def to_dict(self) -> dict[str, Any]:
        """Everything about this frame but the picture, ready for JSON."""
        fields = asdict(replace(self, image=None, shown_on={}))
        return {name: value for name, value in fields.items() if name not in ("image", "shown_on")}

    def picture(self, image: Image | None = None) -> Array:
        """Draw on `image`, or the frame's own picture, or grey. Return BGR pixels."""
        return picture_of(self, image or self.image)

    def png(self, image: Image | None = None) -> bytes:
        """The `picture` as the bytes of a PNG file."""
        return encoded(self.picture(image), ".png")

    def __repr__(self) -> str:
        return text_of(self)

    def _repr_html_(self) -> str:
        from base64 import b64encode
        from html import escape

        source = f"data:image/png;base64,{b64encode(self.png()).decode()}"
        return f'<img src="{source}" alt="Frame {self.frame}"><pre>{escape(str(self))}</pre>'

"""Pictures of each track over time."""

import math

from visiongraph import Frame, Image, NumberedTracks, Param, Status, geometry
from visiongraph.toolkit import TIME_SLACK

from ..writing import Writing, margin_param, save_picture


class Crops(Writing):
    """Write a crop of each detected track at intervals, as `NAME/ID/FRAME.jpg`, from frame 1."""

    name: str = Param("crops", doc="The name of the subfolder.")
    every_seconds: float = Param(1.0, ge=0, doc="The time between two pictures of a track.")
    margin: float = margin_param(0.1)

    def start(self) -> None:
        super().start()
        self._written: dict[int, float] = {}

    def process(self, tracks: NumberedTracks, image: Image, frame: Frame) -> None:
        if not self.claim():
            return
        self._written = {key: self._written.get(key, -math.inf) for key in tracks.ids.tolist()}
        shown = tracks[tracks.status == Status.CONFIRMED]
        windows = image.windows(geometry.scaled(shown.boxes, 1 + 2 * self.margin))
        rows = zip(shown.ids.tolist(), shown.public_ids, shown.seen, windows, strict=True)
        for key, number, seen, window in rows:
            due = frame.time + TIME_SLACK * frame.dt >= self._written[key] + self.every_seconds
            if seen and due and image.pixels[window].size:
                self._written[key], folder = frame.time, self.folder / self.name / str(number)
                folder.mkdir(exist_ok=True)
                save_picture(folder / f"{frame.index + 1:06}.jpg", image.pixels[window], image)

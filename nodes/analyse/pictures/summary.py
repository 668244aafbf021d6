"""Key objects and trajectories (Karlsson et al. 2008, Fig. 10)."""

import re

import numpy as np

from visiongraph import Frame, Image, NumberedTracks, Param, Tracks, geometry
from visiongraph.toolkit import write_bytes

from ..numbering import PublicIds
from ..writing import Writing, save_picture
from .trajectories import Trajectories


class Summary(Writing):
    """Write a picture of each track in each view, and a plot of the latest tracks' ways.

    They go to a subfolder of the run's, as `track-ID-VIEW.jpg` and `trajectories.svg`; a run
    without a folder writes nothing. The picture is that of the surest sighting, or of the largest
    among equals. The ids are those of the results.
    """

    name: str = Param("summary", doc="The name of the subfolder.")
    margin: float = Param(
        0.15, ge=0, le=100, doc="The share of a box's size that is added on each side."
    )
    pictures: bool = Param(True, doc="With false, only the plot is written, so nobody is shown.")

    def start(self) -> None:
        super().start()
        self._ids, self._trajectories = PublicIds(), Trajectories()
        self._best: dict[int, dict[str, tuple[float, float]]] = {}
        """For each track that the plot still holds, the merit of each of its files."""

    def process(self, tracks: NumberedTracks, image: Image, frame: Frame) -> None:
        if not self.has_folder:
            return
        tracks = self._ids.confirmed(tracks)
        tracks = tracks.with_columns(ids=tracks.public_ids)
        width, height = np.divide(image.size, image.scale).tolist()
        self._trajectories.add(frame, tracks, (width, height))
        self.claim()
        if self.pictures:
            self._keep_key_objects(tracks[tracks.seen], image)
        if len(self._best) > len(kept := self._trajectories.stretches):
            self._best = {key: best for key, best in self._best.items() if key in kept}
        self.save_if_due()

    def save(self) -> None:
        write_bytes(
            self.folder / self.name / "trajectories.svg", self._trajectories.plot().encode()
        )

    def _keep_key_objects(self, tracks: Tracks, image: Image) -> None:
        wider = image.from_input(geometry.scaled(tracks.boxes, 1 + 2 * self.margin))
        boxes = geometry.clip(np.rint(wider), image.size).astype(int)
        for n, (x1, y1, x2, y2) in enumerate(boxes.tolist()):
            view = re.sub(r"\W+", "_", str(tracks["view"][n]))[:40] if "view" in tracks else ""
            file = f"track-{tracks.ids[n]}-{view}".rstrip("-") + ".jpg"
            merit = float(tracks.confidence[n]), (x2 - x1) * (y2 - y1)
            best = self._best.setdefault(int(tracks.ids[n]), {})
            if x2 > x1 and y2 > y1 and (file not in best or merit > best[file]):
                best[file] = merit
                # Written at once, so that no pixels are held and an interrupted run has them.
                save_picture(self.folder / self.name / file, image.pixels[y1:y2, x1:x2], image)

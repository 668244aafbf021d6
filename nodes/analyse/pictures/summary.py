"""Key objects and trajectories (Karlsson et al. 2008, Fig. 10)."""

import re

import numpy as np

from visiongraph import Frame, Image, NumberedTracks, Param, Status, Tracks, geometry
from visiongraph.toolkit import write_bytes

from ..writing import Writing, margin_param, save_picture
from .trajectories import Trajectories


class Summary(Writing):
    """Write a key picture of each track in each view, and a plot of the latest trajectories.

    They go to a subfolder of the run's, as `track-ID-VIEW.jpg` and `trajectories.svg`; a run
    without a folder writes nothing. The picture is that of the most confident detection, or of the
    largest among equals. The ids are those of the results.
    """

    name: str = Param("summary", doc="The name of the subfolder.")
    margin: float = margin_param(0.15)
    pictures: bool = Param(True, doc="With false, only the plot is written, so nobody is shown.")

    def start(self) -> None:
        super().start()
        self._trajectories = Trajectories()
        self._best: dict[int, dict[str, tuple[float, float]]] = {}
        """The confidence and area behind each file, for each track that the plot still holds."""

    def process(self, tracks: NumberedTracks, image: Image, frame: Frame) -> None:
        if not self.has_folder:
            return
        tracks = tracks[tracks.status == Status.CONFIRMED]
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
        plot = self._trajectories.plot()
        write_bytes(self.folder / self.name / "trajectories.svg", plot.encode())

    def _keep_key_objects(self, tracks: Tracks, image: Image) -> None:
        for n, window in enumerate(
            image.windows(geometry.scaled(tracks.boxes, 1 + 2 * self.margin))
        ):
            view = re.sub(r"\W+", "_", str(tracks["view"][n]))[:40] if "view" in tracks else ""
            file, crop = f"track-{tracks.ids[n]}-{view}".rstrip("-") + ".jpg", image.pixels[window]
            quality = float(tracks.confidence[n]), crop.shape[0] * crop.shape[1]
            best = self._best.setdefault(int(tracks.ids[n]), {})
            if crop.size and (file not in best or quality > best[file]):
                best[file] = quality
                # Written at once, so that no pixels are held and an interrupted run keeps it.
                save_picture(self.folder / self.name / file, crop, image)

"""The cascade detector as a node."""

from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import StringConstraints

from visiongraph import Columns, Detections, Image, Mask, Node, Param, Tracks, geometry
from visiongraph.messages.arrays import Array

from .candidates import suppress
from .grouping import clusters, grouped
from .haar.model import HaarCascade
from .haar.opencv_file import read_cascade, stock_file
from .haar.scan import Scanner
from .search import Search

# One word names a cascade that comes with OpenCV. Anything with a dot or a slash is a path.
Model = Annotated[str, StringConstraints(pattern=r"^\w+$")] | Path

# So many windows give a score of one half.
_HALF_SURE = 2


def _load(model: str | Path) -> HaarCascade:
    return read_cascade(stock_file(model) if isinstance(model, str) else model)


class Cascade(Node):
    """Detect with Haar cascades in OpenCV's format: faces from the front and from both sides.

    A detection is the mean of n accepted windows, and scores n / (n + 2). Its `view` is "frontal",
    or the side of the picture that it faces, "left" or "right". With a `mask` or `regions`, only
    the windows that those allow are tried.
    """

    stateless = True

    model: Model | None = Param(
        "frontalface_alt2", doc="For the frontal view: one of OpenCV's by name, or an .xml file."
    )
    profile: Model | None = Param(
        None, doc="Such as profileface, which faces left. Its mirror image finds the other side."
    )
    scale_step: float = Param(
        1.1,
        ge=1.01,
        le=4,
        doc="Ratio of one window size to the last. Higher is faster, finds less.",
    )
    min_neighbours: int = Param(
        3, ge=0, doc="Further windows that a detection needs. Higher finds fewer; 0 gives each one."
    )
    profile_neighbours: int | None = Param(
        None, ge=0, doc="The same for the two profiles, which err more often, if it is to differ."
    )
    min_size: float = Param(
        0.0, ge=0, le=1, doc="Least height, as a share of the picture's. Higher is faster."
    )
    max_size: float = Param(
        1.0, gt=0, le=1, doc="Greatest height, likewise. Higher finds nearer ones."
    )
    min_contrast: float = Param(
        10.0,
        ge=0,
        le=128,
        doc="Least deviation of a window, in grey levels. Higher is faster, and misses dim faces.",
    )
    max_overlap: float = Param(
        0.2, ge=0, le=1, doc="Most overlap of two detections, in any views. Higher keeps more."
    )
    min_coverage: float = Param(
        0.05, ge=0, lt=1, doc="Share of a window that `mask` must exceed. Higher is faster."
    )
    margin: float = Param(
        0.5,
        ge=0,
        le=100,
        doc="Share of its size added to each side of a region. Higher tries more.",
    )

    def check_params(self) -> None:
        if self.model is None and self.profile is None:
            raise ValueError("it needs a `model` or a `profile`")
        if self.min_size > self.max_size:
            raise ValueError(f"min_size {self.min_size:g} is above max_size {self.max_size:g}")

    def start(self) -> None:
        clusters.load()
        views = {} if self.model is None else {"frontal": _load(self.model)}
        if self.profile is not None:
            views["left"] = _load(self.profile)
            views["right"] = views["left"].mirrored()
        self._views = np.array(list(views))
        side = self.min_neighbours if self.profile_neighbours is None else self.profile_neighbours
        self._neighbours = [self.min_neighbours if view == "frontal" else side for view in views]
        self._scanner = Scanner(list(views.values()), self.scale_step, self.min_contrast)

    def process(
        self, image: Image, mask: Mask | None = None, regions: Detections | Tracks | None = None
    ) -> Annotated[Detections, Columns("view")]:
        search = self._search(image, mask, None if regions is None else regions.boxes)
        windows = self._scanner.windows(image.to("grey").pixels, search)
        groups = list(map(grouped, windows, self._neighbours))
        boxes, counts = (np.concatenate(column) for column in zip(*groups, strict=True))
        view = self._views.repeat([len(counts) for _, counts in groups])
        found = Detections(image.to_input(boxes), counts / (counts + _HALF_SURE), view=view)
        if not any(self._neighbours):
            return found
        return found[suppress(found.boxes, found.scores, found.classes, self.max_overlap)]

    def _search(self, image: Image, mask: Mask | None, regions: Array | None) -> Search:
        if mask is not None:
            across, down = np.divide(mask.scale, image.scale).tolist()
            mask = Mask(mask.pixels, (across, down))
        if regions is not None:
            regions = image.from_input(geometry.scaled(regions, 1 + 2 * self.margin))
        height = image.size[1]
        return Search(
            self.min_size * height, self.max_size * height, mask, self.min_coverage, regions
        )

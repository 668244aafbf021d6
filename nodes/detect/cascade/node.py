"""The cascade detector as a node."""

from pathlib import Path
from typing import Annotated
from zipfile import is_zipfile

import numpy as np
from pydantic import StringConstraints

from visiongraph import Columns, Detections, Frame, Image, Mask, Param, Tracks, geometry
from visiongraph.toolkit import is_due

from ...declarations.qualities import CALIBRATED, FACES, PEOPLE, UNCALIBRATED, WINDOWS
from ...maths.merging import nms
from ...models.score_curves import FACE_CASCADE, PEOPLE_CASCADE, calibrated_param
from ...models.sharing import shared
from ..params import max_overlap_param, min_score_param, scale_step_param
from ..window_detector import WindowDetector
from .grouping import clusters, grouped
from .model import HaarCascade
from .opencv_file import read_cascade, stock_file
from .scan import Scanner
from .stored import PEOPLE as PEOPLE_FILE
from .stored import read_trained

# One word names a cascade of ours or of OpenCV's. Anything with a dot or a slash is a path.
Model = Annotated[str, StringConstraints(pattern=r"^\w+$")] | Path

# This many windows give a score of one half.
_HALF_SCORE = 2

_FRONTAL = tuple(f"frontalface_{kind}" for kind in ("default", "alt", "alt2", "alt_tree"))
_FACES = FACES.when(model=(*_FRONTAL, "profileface"))
_PEOPLE = PEOPLE.when(model=("people", "fullbody"))
_WINDOWS = WINDOWS.when(min_neighbours=0)


def _load(model: str | Path) -> HaarCascade:
    if isinstance(model, str):
        return read_trained(PEOPLE_FILE) if model == "people" else read_cascade(stock_file(model))
    is_trained = is_zipfile(model) or model.suffix == ".npz"
    return read_trained(model) if is_trained else read_cascade(model)


class Cascade(WindowDetector):
    """Detect faces or people with Viola-Jones Haar cascades, in a sliding-window search.

    A detection is the mean of n accepted windows, and scores n / (n + 2). Its `view` is "frontal",
    or the side of the picture that it faces, "left" or "right". With a `mask` or `regions`, only
    the windows that those allow are tried.
    """

    model: Model | None = Param(
        "frontalface_alt2",
        doc="The cascade for the frontal view: `people`, the name of one of OpenCV's cascades, "
        "or a file.",
    )
    profile: Model | None = Param(
        None,
        doc="A cascade for faces that look left, such as profileface. Its mirror image finds "
        "the other side.",
    )
    scale_step: float = scale_step_param(1.1)
    min_neighbours: int = Param(
        3,
        ge=0,
        doc="How many further windows must agree with a detection. Raise it to get fewer. At 0, "
        "every window is a detection.",
    )
    profile_neighbours: int | None = Param(
        None, ge=0, doc="A separate `min_neighbours` for the profiles, which are wrong more often."
    )
    min_contrast: float = Param(
        10.0,
        ge=0,
        le=128,
        doc="The least standard deviation of a window, in grey levels. Raising it is faster and "
        "misses dim faces.",
    )
    max_overlap: float = max_overlap_param(0.2, "boxes of any views")
    calibrated: bool = calibrated_param()
    min_score: float = min_score_param(0.0)

    def check_params(self) -> None:
        if self.model is None and self.profile is None:
            raise ValueError("it needs a `model` or a `profile`")
        super().check_params()

    def start(self) -> None:
        clusters.load()
        views = {} if self.model is None else {"frontal": shared(_load, self.model)}
        if self.profile is not None:
            views["left"] = shared(_load, self.profile)
            views["right"] = views["left"].mirrored()
        self._inset = next(iter(views.values())).object_share
        self._views = np.array(list(views))
        side = self.min_neighbours if self.profile_neighbours is None else self.profile_neighbours
        self._neighbours = [self.min_neighbours if view == "frontal" else side for view in views]
        self._scanner = Scanner(list(views.values()), self.scale_step, self.min_contrast)

    def process(
        self,
        image: Image,
        frame: Frame,
        mask: Mask | None = None,
        regions: Detections | Tracks | None = None,
    ) -> Annotated[
        Detections, Columns("view"), _FACES, _PEOPLE, _WINDOWS, UNCALIBRATED, CALIBRATED
    ]:
        if not is_due(frame, self.every):
            return Detections.skipped()
        search = self.search(image, frame, mask, regions)
        windows = self._scanner.windows(image.to("grey").pixels, search)
        groups = list(map(grouped, windows, self._neighbours))
        boxes, counts = (np.concatenate(column) for column in zip(*groups, strict=True))
        view = self._views.repeat([len(counts) for _, counts in groups])
        scores = counts / (counts + _HALF_SCORE)
        if self.calibrated:
            scores = (PEOPLE_CASCADE if self.model == "people" else FACE_CASCADE)(scores)
        found = Detections(image.to_input(geometry.scaled(boxes, self._inset)), scores, view=view)
        found = found[scores >= self.min_score]
        return nms(found, self.max_overlap) if any(self._neighbours) else found

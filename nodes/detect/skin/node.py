"""The hierarchical colour face detector (Bhandarkar and Luo 2009, 5.1)."""

import math
from pathlib import Path
from typing import Annotated

import numpy as np
from scipy.special import expit

from visiongraph import Detections, Frame, InputError, Param, SoftMask, Status, Tracks, geometry
from visiongraph.toolkit import Array, Share, inside_bars

from ...declarations.qualities import CALIBRATED, FACES, NEEDS_SKIN, UNCALIBRATED
from ...maths.pictures.line_index import Segments, best_matches
from ...models.face_contours import read_templates
from ...models.score_curves import SKIN_OVALS, SKIN_REGIONS, calibrated_param
from ...models.skin_table import RATES, TableName, read_table
from ..params import min_score_param
from ..window_detector import SizedDetector
from .ovals import on_bodies, outlined, ovals
from .regions import grown, regions

# An oval's contrast and outline add up to this where it is as likely a face as not.
_EVEN, _STEEPNESS = 2.2, 2.0
# Above the first score an oval suppresses those on its body. Above the second, no track can do so.
_LEAST_FACE, _CERTAIN_FACE = 0.5, 0.93


class SkinRegions(SizedDetector):
    """Detect faces as regions of skin colour, by hysteresis thresholding (region growing).

    It finds hands and wood too. A score is the share of the box's ellipse that the region fills.
    Given `segments`, it searches for ovals within the regions instead, and scores each by its
    contrast and its outline; those must be 12 pixels high. Given `tracks`, it searches only
    outside them, or with `segments` not on their bodies.
    """

    min_size = 0.1
    max_size = 0.8
    seed_threshold: float = Param(
        1.2,
        doc="The least log odds of a seed pixel. Raise it to find fewer regions. A percentage "
        "is a detection rate: `50%` stands for the odds that half of all skin exceeds.",
    )
    grow_threshold: float = Param(
        0.2,
        doc="The least log odds of the pixels that a seed grows into, or a detection rate. "
        "Higher odds give smaller regions.",
    )
    reach: float = Param(math.inf, ge=0, doc="How far a seed may grow, as a multiple of its size.")
    min_seed_share: float = Param(
        0.1, ge=0, le=1, doc="The least share of seed pixels in a region. Raise it to find fewer."
    )
    max_aspect: float = Param(
        1.2,
        gt=0,
        doc="A region's greatest aspect ratio, width over height. Raising it keeps more arms.",
    )
    model: TableName | None = Param(
        None, doc="The model that `segment.skin_table` uses, which holds the detection rates."
    )
    templates: Path | None = Param(
        None, doc="Outlines from `visiongraph train contours`, in place of the built-in ones."
    )
    calibrated: bool = calibrated_param()
    min_score: float = min_score_param(0.0)

    def check_params(self) -> None:
        super().check_params()
        seed, grow = self.seed_threshold, self.grow_threshold
        rates = [threshold for threshold in (seed, grow) if isinstance(threshold, Share)]
        if not all(0 <= rate <= 1 for rate in rates):
            raise ValueError("a detection rate must lie from 0% to 100%")
        if len(rates) == 2 and grow < seed:
            raise ValueError(f"grow_threshold {grow!r} is a lower rate than seed_threshold")
        if not rates and grow > seed:
            raise ValueError(f"grow_threshold {grow:g} is above seed_threshold")

    def start(self) -> None:
        best_matches.load()
        self._templates = read_templates(self.templates)
        self._seed, self._grow = map(self._odds_of, (self.seed_threshold, self.grow_threshold))

    def _odds_of(self, threshold: float) -> float:
        if not isinstance(threshold, Share):
            return threshold
        if (thresholds := read_table(self.model).thresholds) is None:
            raise InputError(
                f"{self.model} holds no detection rates. Train it again, or set seed_threshold "
                "and grow_threshold to log odds, such as 1.2 and 0.2."
            )
        return float(np.interp(threshold, RATES, thresholds))

    def process(
        self,
        odds: Annotated[SoftMask, NEEDS_SKIN],
        tracks: Tracks | None = None,
        frame: Frame | None = None,
        segments: Segments | None = None,
    ) -> Annotated[Detections, FACES, UNCALIBRATED, CALIBRATED]:
        rows = len(odds.pixels[inside_bars(odds, frame)])
        least, most = self.heights(odds, frame)
        seeds = odds.pixels > self._seed
        loose = grown(odds.pixels > self._grow, seeds, self.reach, least)
        shown = tracks.boxes[tracks.status != Status.LOST] if tracks else np.empty((0, 4))
        if segments is None:
            boxes, scores = regions(loose, odds.windows(shown), least)
        else:
            boxes, scores = self._faces(odds, loose, (least, most, rows), segments, shown)
        if self.calibrated:
            scores = (SKIN_REGIONS if segments is None else SKIN_OVALS)(scores)
        widths, heights = geometry.sizes(boxes).T
        kept = (least - 1e-9 <= heights) & (heights <= most) & (widths <= self.max_aspect * heights)
        kept &= scores >= self.min_score
        kept &= np.array([self._is_seeded(box, loose, seeds) for box in boxes], bool)
        return Detections(odds.to_input(boxes[kept]), scores[kept])

    def _faces(
        self,
        odds: SoftMask,
        loose: Array,
        heights: tuple[float, float, int],
        segments: Segments,
        tracked: Array,
    ) -> tuple[Array, Array]:
        boxes, contrasts = ovals(odds.pixels, loose, *heights)
        boxes, outlines = outlined(odds.to_input(boxes), segments, self._templates)
        scores = expit(_STEEPNESS * (contrasts + outlines - _EVEN))
        likelier = scores > np.maximum(scores[:, None] / 2, _LEAST_FACE)
        limbs = (on_bodies(boxes, boxes) & likelier).any(axis=1)
        limbs |= on_bodies(boxes, tracked).any(axis=1) & (scores < _CERTAIN_FACE)
        return odds.from_input(boxes[~limbs]), scores[~limbs]

    def _is_seeded(self, box: Array, loose: Array, seeds: Array) -> bool:
        left, top, right, bottom = box.clip(0).round().astype(int)
        region = loose[top:bottom, left:right] > 0
        count = (region & seeds[top:bottom, left:right]).sum()
        return bool(count >= max(self.min_seed_share * region.sum(), 1))

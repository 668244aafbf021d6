"""What is particular to RF-DETR's exports: their metadata, class slots and keypoints."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from visiongraph.toolkit import Array

METADATA_KEY = "rfdetr_inference"
_DEFAULT_TRACE_ALPHA = 0.2


def described(metadata: Mapping[str, str]) -> dict[str, Any]:
    """Parse RF-DETR's metadata. The result is empty for an early export, which has none."""
    return dict(json.loads(metadata.get(METADATA_KEY, "{}")))


def slot_names(description: Mapping[str, Any], given: Sequence[str], slots: int) -> list[str]:
    """A name for each logit, which is empty for the background and for an id that no class has."""
    listed = dict(enumerate(description.get("class_names", ())))
    stored = description.get("class_id_to_name") or listed
    by_slot = {int(slot): str(name) for slot, name in stored.items()}
    if given:
        named = sorted(by_slot) or range(slots - 1)
        if len(given) != len(named):
            return list(given)
        by_slot = dict(zip(named, given, strict=True))
    return [by_slot.get(slot, "") for slot in range(slots)] if by_slot else []


class Keypoints:
    """Each query has keypoints for every class, and those of its best class count.

    A point is x and y as shares of the input, the log odds of being found and of being visible,
    and the Cholesky factor of its precision: log l11, l21 and log l22.
    """

    def __init__(self, counts: Sequence[int], trace_alpha: float) -> None:
        """`counts` says how many points each class has."""
        self.count, self._trace_alpha = max(counts), trace_alpha
        self._is_used = np.arange(self.count) < np.array(counts)[:, None]

    @classmethod
    def of(cls, description: Mapping[str, Any], points: int, slots: int) -> "Keypoints | None":
        """Build the decoder, or None if it is unclear which points belong to which class."""
        counts = description.get("num_keypoints_per_class")
        if not counts and slots > 1 and points % (slots - 1) == 0 and points % slots:
            counts = [points // (slots - 1)] * (slots - 1)
        return cls(counts, description.get("trace_alpha", _DEFAULT_TRACE_ALPHA)) if counts else None

    def decode(self, raw: Array, scores: Array, size: tuple[int, int]) -> tuple[Array, Array]:
        """The scores as RF-DETR reports them, and x, y and a score by query, slot and point."""
        raw = raw.astype(float).reshape(len(raw), *self._is_used.shape, -1)
        raw, is_used = raw[:, : scores.shape[1]], self._is_used[: scores.shape[1]]
        found = expit(raw[..., 2]) * is_used
        points = np.zeros((*scores.shape, self.count, 3))
        points[:, : len(is_used), :, :2] = raw[..., :2] * size * is_used[..., None]
        points[:, : len(is_used), :, 2] = found
        if self._trace_alpha > 0 and raw.shape[-1] >= 7:
            # A score is weighed by the mean variance of its points.
            slots = np.flatnonzero(is_used.any(axis=1))
            log_l11, l21, log_l22 = np.moveaxis(raw[:, slots, :, 4:7], -1, 0)
            first, second = np.exp(-2 * log_l11), np.exp(-2 * log_l22)
            traces = first + second + l21**2 * first * second
            weights = np.maximum(found[:, slots], 1e-12) * is_used[slots]
            odds = scores[:, slots] * np.average(traces, -1, weights) ** -self._trace_alpha
            scores = scores.copy()
            scores[:, slots] = odds / (1 + odds)
        return scores, points

"""Costs from a neural network that was trained on many kinds of motion."""

from pathlib import Path

import numpy as np

from visiongraph import Costs, Detections, Frame, Node, Param, Tracks
from visiongraph.toolkit import Array, freeze, helper, kernel

from ..maths.adaptive import bank
from ..maths.adaptive.features import pair_features, track_features
from ..maths.adaptive.scene import SceneEstimates, motion_of
from ..maths.costs import matrix_of
from ..maths.overlap import picture_box
from ..maths.scores import relative
from ..maths.view_steps import STILL
from ..models.motion import motion_model_param, read_motion_model

# A cost is 1 less a pair's logit over this, so that a sure pair costs about 0.
_LOGITS_A_COST = 10
# A pair that the other costs forbid counts as this, in full from so many hits on.
_FORBIDDEN, _PROVEN_HITS = 1.2, 6
_LEAST_SCORE, _SURE_SCORE, _HOPELESS, _RECENT_MISSES = 0.1, 0.7, 1.05, 1
# An `appearance` cost that speaks neither for a pair nor against it.
_USUAL_UNLIKENESS = 0.6
_NO_COSTS = np.empty((0, 0))


@helper
def _proof(state: Array) -> float:
    """Return how far the other costs may forbid. Their box lags behind a new or fast object."""
    age = min((state[bank.COUNTS, bank.HITS] - 1) / (_PROVEN_HITS - 1), 1)
    return float(age * min(max(3 - 5 * state[bank.OUTER, bank.ERROR], 0), 1))


@helper
def _unplaced(others: Array, scores: Array) -> tuple[Array, Array]:
    """Mark the tracks, and the sure detections, for which the other costs have no partner."""
    tracks, detections = np.ones(len(others), np.bool_), scores >= _SURE_SCORE
    for n in range(len(others)):
        for m in range(len(scores)):
            if others[n, m] < 1:
                tracks[n] = detections[m] = False
    return tracks, detections


@kernel("const float64[:, :, ::1]", "const float64[::1]", "const float64[:, ::1]", "float64")
def _hopeful(banks: Array, scores: Array, others: Array, weight: float) -> Array:
    """Return the pairs that can cost less than 1, which spares the network most of its work."""
    hopeful = np.empty((len(banks), len(scores)), np.bool_)
    free_tracks, free_detections = _unplaced(others, scores)
    for n in range(len(banks)):
        is_bound = len(others) > 0 and weight * _proof(banks[n]) * _FORBIDDEN >= _HOPELESS
        for m in range(len(scores)):
            is_out = is_bound and others[n, m] == np.inf
            is_out = is_out and not (free_tracks[n] and free_detections[m])
            hopeful[n, m] = scores[m] >= _LEAST_SCORE and not is_out
    return hopeful


@kernel(
    *["const int64[::1]"] * 2,
    "const float32[:, ::1]",
    "const float64[:, :, ::1]",
    "const float64[::1]",
    "const float64[:, ::1]",
    *["float64"] * 3,
)
def _cost_matrix(
    rows: Array,
    columns: Array,
    logits: Array,
    banks: Array,
    scores: Array,
    others: Array,
    weight: float,
    bonus: float,
    weak: float,
) -> Array:
    costs = np.full((len(banks), len(scores)), np.inf)
    free_tracks, free_detections = _unplaced(others, scores)
    for p in range(len(rows)):
        n, m = rows[p], columns[p]
        score = min(max(scores[m], 0), 1)
        cost = 1 - logits[p, 0] / _LOGITS_A_COST - bonus * score**2 + weak * (1 - score) ** 4
        if len(others):
            share = weight if others[n, m] < np.inf else weight * _proof(banks[n])
            mixed = cost + share * (min(others[n, m], _FORBIDDEN) - cost)
            # A track that was just seen and a detection that are both left over mark a sharp turn.
            has_turned = free_tracks[n] and free_detections[m]
            has_turned = has_turned and banks[n, bank.COUNTS, bank.MISSES] <= _RECENT_MISSES
            cost = min(mixed, cost) if has_turned else mixed
        costs[n, m] = cost
    return costs


class Learned(Node):
    """Build a cost matrix with a learned matcher: a small neural network on boxes and scores.

    A pair costs less than 1 where it is likelier than leaving both unmatched. The network sees how
    far the detection lies from each prediction of `track.adaptive_predict`, how exact each has
    been, and the pair's rivals. After any other motion model, it has only that model's box to go
    by. Other `costs`, such as IoU or colour, are mixed in, the more so the steadier the scene.
    `appearance` is a cost from 0 to 1 that ignores position, and always counts.
    """

    stateless = True

    motion_model: Path | None = motion_model_param()
    weight: float = Param(0.95, ge=0, le=1, doc="The weight of `costs` in a calm scene.")
    lively_weight: float = Param(
        0.0, ge=0, le=1, doc="The weight of `costs` in a scene where things move abruptly."
    )
    appearance_odds: float = Param(
        8.0, ge=0, le=1000, doc="What an `appearance` cost of 1 takes off a pair's log odds."
    )
    bonus: float = Param(
        0.35,
        ge=0,
        le=1000,
        doc="What is taken off a sure detection's costs in a lively scene, where a lost track "
        "seldom comes back just as predicted. Raise it to start fewer new tracks.",
    )
    weak: float = Param(
        0.6, ge=0, le=1000, doc="The penalty for a very weak detection, times (1 - score) ** 4."
    )

    def start(self) -> None:
        for step in (bank.predict_banks, track_features, pair_features, _hopeful, _cost_matrix):
            step.load()
        self._network = read_motion_model(self.motion_model).pairs
        self._no_estimates = SceneEstimates().bank

    def process(
        self,
        tracks: Tracks,
        detections: Detections,
        frame: Frame,
        costs: Costs | None = None,
        appearance: Costs | None = None,
    ) -> Costs:
        shape = len(tracks), len(detections)
        if not all(shape):
            return Costs(np.empty(shape))
        banks = tracks[bank.BANK] if bank.BANK in tracks else self._fresh_banks(tracks, frame)
        scores, motion = relative(detections), motion_of(tracks)
        others = _NO_COSTS if costs is None else matrix_of(costs, shape)
        weight = self.weight + motion.agility * (self.lively_weight - self.weight)
        wanted, view = _hopeful(banks, scores, others, weight), picture_box(frame)
        rows, columns, features = pair_features(banks, detections.boxes, scores, view, wanted)
        logits = self.logits(tracks, detections, track_features(banks), rows, columns, features)
        if appearance is not None:
            unlike = matrix_of(appearance, shape)[rows, columns, None].clip(0, 1)
            logits = logits - (self.appearance_odds * (unlike - _USUAL_UNLIKENESS)).astype(
                np.float32
            )
        mixing = weight, self.bonus * motion.roaming, self.weak
        return Costs(freeze(_cost_matrix(rows, columns, logits, banks, scores, others, *mixing)))

    def logits(
        self,
        tracks: Tracks,
        detections: Detections,
        of_tracks: Array,
        rows: Array,
        columns: Array,
        of_pairs: Array,
    ) -> Array:
        """Return each pair's logit. The trainer extends this, and reads the tables."""
        return self._network(of_tracks, rows, of_pairs)

    def _fresh_banks(self, tracks: Tracks, frame: Frame) -> Array:
        """Treat each track as one that has just begun at its predicted box."""
        banks, scene = np.full((len(tracks), *bank.SHAPE), np.nan), self._no_estimates.copy()
        scene[bank.COUNTS, bank.PERIOD] = frame.dt
        bank.predict_banks(banks, tracks.boxes, relative(tracks), np.array(STILL), scene, frame.dt)
        unseen = tracks.column_like("unseen_seconds", tracks.confidence)
        banks[:, bank.COUNTS, bank.GAP] += np.nan_to_num(unseen)
        return banks

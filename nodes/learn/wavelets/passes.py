"""The passes that train the frontal and the profile model, and their validation."""

from dataclasses import replace

import numpy as np

from visiongraph import Image, geometry
from visiongraph.toolkit import Array

from ...detect.wavelets.face_map import FaceMap, Found, peaks
from ...detect.wavelets.model import NO_FLOORS, TABLE, FaceModel, mirrored
from ...detect.wavelets.window import FACE_ASPECT, FACE_HEIGHT
from ...models.file import Arrays
from ..training import seeded_map
from ..validation import Curve, curve, logistic_fit
from .crops import MARGIN, face_crop
from .samples import PANS, VIEWS, FaceSampler, Windows, facing, whole_heads
from .tables import improved, stage_sums

MODELS = "frontal", "profile"
_ROUNDS = 12
# A pass starts from this share of the last one's tables, so that it can undo their overfitting.
_KEPT = 0.6
# A search may lose this share of the windows on faces at each stage, among those not hopeless.
_LOST_A_STAGE, _HOPELESS = 0.004, -5.0
_ZOOM = 1.2
_FACE = geometry.from_cxcywh(
    np.array([[MARGIN, MARGIN, _ZOOM * FACE_ASPECT * FACE_HEIGHT, _ZOOM * FACE_HEIGHT]])
)
_MOST_FACES, _MOST_EMPTY = 1000, 500


def untrained() -> Arrays:
    return {"tables": np.zeros((2, *TABLE), np.float32), "biases": np.zeros(2), "floors": NO_FLOORS}


def model_of(state: Arrays) -> FaceModel:
    units = np.maximum(abs(state["tables"]).max(axis=(1, 2, 3)) / 160, 1e-6).astype(float)
    tables = np.rint(state["tables"] / units[:, None, None, None]).clip(-127, 127).astype(np.int8)
    return FaceModel(tables, np.column_stack([units, state["biases"]]), state["floors"])


def next_pass(
    state: Arrays, sampler: FaceSampler, samples: int, rng: np.random.Generator
) -> Arrays:
    """Learn from fresh copies of the faces, and from the false alarms of the models so far."""
    state = {**state, "tables": _KEPT * state["tables"], "biases": _KEPT * state["biases"]}
    faces = [sampler.positives(model, samples, rng) for model in range(2)]
    others = sampler.negatives(model_of(state), samples, rng)

    def learn(n: int) -> tuple[Array, float]:
        if not len(faces[n].codes):
            # Without any face in this view, the model finds none.
            return state["tables"][n], -100.0
        return improved(state["tables"][n], state["biases"][n], faces[n], others[n], _ROUNDS)

    tables, biases = map(np.array, zip(*sampler.threads.map(learn, range(2)), strict=True))
    tables[0] = (tables[0] + mirrored(tables[0])) / 2
    return with_floors({"tables": tables, "biases": biases, "floors": -NO_FLOORS}, faces, 0.2)


def with_floors(state: Arrays, faces: list[Windows], boldness: float) -> Arrays:
    """Set the rejection thresholds (floors) that nearly all of these faces pass, stage by stage.

    A view without any faces keeps its floors.
    """
    model, floors = model_of(state), state["floors"].copy()
    for n, windows in enumerate(faces):
        sums = stage_sums(windows.codes, model.tables[n].astype(np.float32)).cumsum(axis=1)
        sums = sums[sums[:, -1] * model.calibration[n, 0] + model.calibration[n, 1] > _HOPELESS]
        if len(sums):
            floors[:, n] = np.quantile(sums, boldness * _LOST_A_STAGE, axis=0)
    return {**state, "floors": floors}


def finished(
    state: Arrays, held_out: FaceSampler, rng: np.random.Generator
) -> tuple[FaceModel, dict[str, Curve]]:
    """Return the model, with floors and a calibration from held-out pictures, and its curves."""
    faces = [held_out.positives(n, 4 * _MOST_FACES, rng) for n in range(2)]
    model = model_of(with_floors(state, faces, 1))

    pictures = min(3 * len(held_out.backgrounds), _MOST_EMPTY)
    threads, scene = held_out.threads, held_out.scene
    alarms = seeded_map(threads, lambda _, rng: _search(model, scene(rng)), pictures, rng)
    calibration, curves = model.calibration.copy(), {}
    for n, view in enumerate(VIEWS):
        true = _best_odds(model, n, held_out, rng)
        odds = [model.log_odds(found.scores)[:, view] for found in alarms]
        false = np.concatenate([o[peaks(f.boxes, o)] for f, o in zip(alarms, odds, strict=True)])
        if len(true):
            curves[MODELS[n]] = curve(true, false, len(true), pictures)
            rows = (np.column_stack([o, np.ones(len(o))]) for o in (true[np.isfinite(true)], false))
            # As if each face came with one picture of background. A profile is sought twice.
            slope, offset = logistic_fit(next(rows), next(rows), (1 + n) * len(true) / pictures)
            if slope > 0:
                calibration[n] = slope * calibration[n] + (0, offset)
    return replace(model, calibration=calibration), curves


def _best_odds(model: FaceModel, n: int, held_out: FaceSampler, rng: np.random.Generator) -> Array:
    """Return the best log odds that a search gives each of some faces in view `n`."""
    views = facing(held_out.faces, PANS[n])
    heads = whole_heads(views)

    def best(_: int, rng: np.random.Generator) -> float:
        crop = face_crop(views[rng.integers(len(views))], held_out.backgrounds, rng, heads, _ZOOM)
        found = _search(model, crop)
        on_it = found.scores[geometry.iou(found.boxes, _FACE)[:, 0] > 0.4]
        return float(model.log_odds(on_it)[:, VIEWS[n]].max(initial=-np.inf))

    return np.array(seeded_map(held_out.threads, best, min(4 * len(views), _MOST_FACES), rng))


def _search(model: FaceModel, pixels: Array) -> Found:
    return FaceMap(Image(pixels), model, (0, np.inf)).windows()

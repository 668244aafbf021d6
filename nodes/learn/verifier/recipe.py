"""The command `train verifier`, whose options are the function's arguments."""

from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

from visiongraph.toolkit import Array, thread_pool

from ...detect.edgelets.merge import merged
from ...detect.edgelets.scan import PartScanner
from ...detect.verify.layers import forward
from ...detect.verify.network import judged
from ...models.edgelets import read_part_model
from ...models.file import Arrays
from ...models.verifier import KIND, Verifier
from ...people.body import PARTS
from ..boosting.held_out import PEOPLE_FOR_EACH_EMPTY, held_out_scenes, on_the_person
from ..boosting.people import Pictures, read_folders
from ..boosting.stages import settings_of
from ..options import Backgrounds, Credit, Out, Positives, Replace, Seed, Workers, count_option
from ..training import Training, require_writable
from ..validation import Curve, curve, curve_table, logistic_fit
from .descent import State, descended
from .samples import samples_of

_STAGES = 5


def verifier(
    positives: Positives,
    backgrounds: Backgrounds,
    out: Out,
    edgelets: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Learn from this detector's mistakes, and not the built-in one's."
        ),
    ] = None,
    passes: Annotated[
        int, count_option(1, 100, "How often to go over the pictures to make samples.")
    ] = 4,
    steps: Annotated[
        int, count_option(_STAGES, None, "How many steps to train, of 64 samples each.")
    ] = 60_000,
    seed: Seed = 0,
    workers: Workers = None,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Train the small convolutional network (CNN) of detect.verify_parts.

    The same command resumes an interrupted training.
    """
    require_writable(out, replace)
    trees = read_part_model(edgelets).trees
    training, held_out = read_folders(positives, backgrounds)
    detector = [int(tree.tables.sum()) for tree in trees.values()]
    settings = settings_of("verifier", training, held_out, passes, seed)
    run = Training(out, settings | {"steps": steps, "edgelets": detector})
    scanner = PartScanner(trees)
    with thread_pool(workers) as threads:
        samples = samples_of(training, scanner, passes, run.generator("samples"), threads)
        run.report(f"made {len(samples.people)} crops of people, and {len(samples.others)} others")

        def stage(state: State, some: range, rng: np.random.Generator) -> tuple[Arrays, str]:
            state, error = descended(state, samples, some, steps, rng, threads)
            return state._asdict(), f" of {steps}: its probabilities are off by {error:.3f}"

        state = State.first(samples, run.generator("weights"))
        for start, end in pairwise(steps * n // _STAGES for n in range(_STAGES + 1)):
            state = State(**run.step(f"step {end}", partial(stage, state, range(start, end))))
        model, curves = _calibrated(
            state.weights, scanner, held_out, run.start_validation(), threads
        )
    run.finish(KIND, model._asdict(), credit=credit, curves=curves)
    print(f"{curve_table(curves)}\nWrote {out}")


def _calibrated(
    weights: Array,
    scanner: PartScanner,
    pictures: Pictures,
    rng: np.random.Generator,
    threads: Executor,
) -> tuple[Verifier, dict[str, Curve]]:
    """Calibrate on the detector's responses, in the same mix of scenes as the detector itself."""
    model = Verifier(weights, np.tile([1.0, 0.0], (len(PARTS), 1)))

    def scored(has_person: bool, pixels: Array) -> Array:
        """Return each response's part and log odds. On a person, only each part's best counts."""
        found = merged(scanner.responses(pixels))
        rows = np.arange(len(found.parts))
        if has_person:
            rows = on_the_person(found.bodies, found.parts)
        odds, _ = judged(partial(forward, weights), model.calibration, pixels, found.bodies[rows])
        parts = found.parts[rows]
        return np.column_stack([parts, odds[np.arange(len(rows)), parts], np.ones(len(rows))])

    people, empty = held_out_scenes(pictures, rng)
    hits = np.concatenate(list(threads.map(partial(scored, True), people)))
    alarms = np.concatenate(list(threads.map(partial(scored, False), empty)))
    weight, curves = len(people) / (PEOPLE_FOR_EACH_EMPTY * len(empty)), {}
    for part, name in enumerate(PARTS):
        true, false = (rows[rows[:, 0] == part, 1:] for rows in (hits, alarms))
        if len(true) and len(false):
            model.calibration[part] = logistic_fit(true, false, weight)
        curves[name] = curve(true[:, 0], false[:, 0], len(people), len(empty))
    return model, curves

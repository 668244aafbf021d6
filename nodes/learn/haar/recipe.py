"""The command `train haar`, whose options are the function's arguments."""

from typing import Annotated

from visiongraph.toolkit import thread_pool

from ...detect.cascade.stored import KIND, arrays_of
from ..boosting.layers import LayerTrainer, Stage
from ..boosting.people import read_folders
from ..boosting.stages import settings_of, train_layers
from ..options import (
    Backgrounds,
    Credit,
    Out,
    Positives,
    Replace,
    Samples,
    Seed,
    Workers,
    count_option,
)
from ..training import Training, require_writable
from ..validation import curve_table
from .features import HaarFeatures, cascade_curve, cascade_of

_STAGES = [Stage(min(15 * n + n * n, 300), True, 120 * n, 0.05) for n in range(1, 15)]


def haar(
    positives: Positives,
    backgrounds: Backgrounds,
    out: Out,
    layers: Annotated[
        int, count_option(1, len(_STAGES), "How many layers the cascade gets.")
    ] = len(_STAGES),
    samples: Samples = 8000,
    seed: Seed = 0,
    workers: Workers = None,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Train a Haar cascade (Viola-Jones) that finds people, for detect.cascade.

    The same command resumes an interrupted training.
    """
    require_writable(out, replace)
    training, held_out = read_folders(positives, backgrounds)
    run = Training(out, settings_of("haar", training, held_out, samples, seed))
    with thread_pool(workers) as threads:
        trainer = LayerTrainer(HaarFeatures(), training, held_out, threads, samples, 0.97)
        cascade = cascade_of(train_layers(run, "full_body", trainer, _STAGES[:layers]))
        curves = {"full_body": cascade_curve(cascade, held_out, run.start_validation(), threads)}
    run.finish(KIND, arrays_of(cascade), layers=layers, credit=credit, curves=curves)
    print(f"{curve_table(curves)}\nWrote {out}")

"""The command. Its function's arguments are its options."""

from typing import Annotated

from typer import Option

from visiongraph.toolkit import thread_pool

from ...detect.cascade import stored as haar_file
from ..boosting.layers import LayerTrainer, Stage
from ..boosting.people import read_folders
from ..boosting.stages import Backgrounds, Positives, settings_of, train_layers
from ..options import Credit, Out, Replace, Samples, Seed, Workers
from ..training import Training, require_writable
from ..validation import curve_table
from .features import HaarFeatures, cascade_curve, cascade_of

_HAAR_STAGES = [Stage(min(15 * n + n * n, 300), True, 120 * n, 0.05) for n in range(1, 15)]


def haar(
    positives: Positives,
    backgrounds: Backgrounds,
    out: Out,
    layers: Annotated[
        int,
        Option(min=1, max=len(_HAAR_STAGES), metavar="N", help="How many layers the cascade gets."),
    ] = len(_HAAR_STAGES),
    samples: Samples = 8000,
    seed: Seed = 0,
    workers: Workers = None,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Train a cascade that finds people, for detect.cascade.

    The same command resumes an interrupted training.
    """
    require_writable(out, replace)
    training, held_out = read_folders(positives, backgrounds)
    run = Training(out, settings_of("haar", training, held_out, samples, seed))
    with thread_pool(workers) as threads:
        trainer = LayerTrainer(HaarFeatures(), training, held_out, threads, samples, 0.97)
        cascade = cascade_of(train_layers(run, "full_body", trainer, _HAAR_STAGES[:layers]))
        run.report("trying it on the held-out pictures")
        curves = {
            "full_body": cascade_curve(cascade, held_out, run.generator("verification"), threads)
        }
    run.finish(
        haar_file.KIND, haar_file.arrays_of(cascade), layers=layers, credit=credit, curves=curves
    )
    print(f"{curve_table(curves)}\nWrote {out}")

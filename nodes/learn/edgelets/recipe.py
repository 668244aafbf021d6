"""The command `train edgelets`, whose options are the function's arguments."""

from typing import Annotated

from typer import Option

from visiongraph import InputError
from visiongraph.toolkit import suggest, thread_pool

from ...models.edgelets import KIND
from ...people.body import PARTS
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
from .features import Edgelets, tree_of
from .pruning import pruned
from .verification import verify

_STAGES = [
    Stage(8, True, 200, 0.03),
    Stage(16, True, 200, 0.05),
    Stage(32, True, 300, 0.08),
    Stage(32, False, 400, 0.1),
    Stage(64, False, 600, 0.15),
    Stage(96, False, 1000, 0.15),
    Stage(128, False, 1600, 0.15),
    Stage(192, False, 2400, 0.15),
    Stage(256, False, 3200, 0.15),
]
# For each part, the two shares of `pruned`. The head is sought everywhere and tells the least.
_PRUNING = (0.1, 0.003), (0.4, 0.008), (0.15, 0.002), (0.15, 0.002)


def edgelets(
    positives: Positives,
    backgrounds: Backgrounds,
    out: Out,
    parts: Annotated[
        str, Option(metavar="A,B", help="The parts to train. The full body is always trained.")
    ] = ",".join(PARTS),
    layers: Annotated[
        int, count_option(1, len(_STAGES), "How many layers each branch of the tree gets.")
    ] = len(_STAGES),
    samples: Samples = 12_000,
    seed: Seed = 0,
    workers: Workers = None,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Train detectors of body parts by AdaBoost, for detect.edgelets.

    The same command resumes an interrupted training.
    """
    names = {PARTS[0], *parts.replace(",", " ").split()}
    for name in names - set(PARTS):
        raise InputError(f"there is no part '{name}'. {suggest(name, PARTS)}")
    require_writable(out, replace)
    training, held_out = read_folders(positives, backgrounds)
    run = Training(out, settings_of("edgelets", training, held_out, samples, seed))
    trees = {}
    with thread_pool(workers) as threads:
        for part in sorted(map(PARTS.index, names)):
            trainer = LayerTrainer(Edgelets(part), training, held_out, threads, samples, 0.99)
            found = train_layers(run, PARTS[part], trainer, _STAGES[:layers])
            rng = run.generator(f"{PARTS[part]}, pruning")
            trees[part] = tree_of(pruned(trainer, found, *_PRUNING[part], rng))
        rates, curves = verify(trees, held_out, run.start_validation(), threads)
    arrays = {n: a for part, tree in trees.items() for n, a in tree.arrays(PARTS[part]).items()}
    run.finish(KIND, arrays | rates._asdict(), layers=layers, credit=credit, curves=curves)
    print(f"{curve_table(curves)}\nWrote {out}")

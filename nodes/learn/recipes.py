"""The recipes of `visiongraph train` for people. A function's arguments are its command's."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from visiongraph import InputError
from visiongraph.errors import suggest

from ..body import PARTS
from ..detect.edgelet import model as edgelet_model
from ..detect.haar import stored as haar_file
from ..model_file import save_model
from ..silhouettes import KIND as MASKS_KIND
from .curve import curve_table
from .edgelet_features import Edgelets, tree_of
from .haar_features import HaarFeatures, cascade_curve, cascade_of
from .layers import LayerTrainer, Stage
from .options import Credit, Out, Replace, Samples, Seed, Workers
from .people import Pictures, read_folders
from .pruning import pruned
from .silhouettes import learn_silhouettes
from .training import Training, require_writable, training_threads
from .verification import verify

Positives = Annotated[
    Path, Argument(metavar="POSITIVES", help="A folder of crops of one person each, head to feet.")
]
Backgrounds = Annotated[
    Path, Argument(metavar="BACKGROUNDS", help="A folder of pictures without people.")
]

_EDGELET_STAGES = [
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
_HAAR_STAGES = [Stage(min(15 * n + n * n, 300), True, 120 * n, 0.05) for n in range(1, 15)]


def edgelets(
    positives: Positives,
    backgrounds: Backgrounds,
    out: Out,
    parts: Annotated[
        str, Option(metavar="A,B", help="Which to train, besides the full body.")
    ] = ",".join(PARTS),
    layers: Annotated[
        int,
        Option(min=1, max=len(_EDGELET_STAGES), metavar="N", help="From the root to a leaf's end."),
    ] = len(_EDGELET_STAGES),
    samples: Samples = 12_000,
    seed: Seed = 0,
    workers: Workers = None,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Part detectors for detect.edgelets. The same command resumes an interrupted training."""
    names = {PARTS[0], *parts.replace(",", " ").split()}
    for name in names - set(PARTS):
        raise InputError(f"there is no part '{name}'. {suggest(name, PARTS)}")
    require_writable(out, replace)
    training, held_out = read_folders(positives, backgrounds)
    run = Training(out, _settings("edgelets", training, held_out, samples, seed))
    trees = {}
    with training_threads(workers) as threads:
        for part in sorted(map(PARTS.index, names)):
            trainer = LayerTrainer(Edgelets(part), training, held_out, threads, samples, 0.99)
            found = run.layers(PARTS[part], trainer, _EDGELET_STAGES[:layers])
            rng = run.generator(f"{PARTS[part]}, pruning")
            trees[part] = tree_of(pruned(trainer, found, *_PRUNING[part], rng))
        run.report("trying it on the held-out pictures")
        rates, curves = verify(trees, held_out, run.generator("verification"), threads)
    arrays = {n: a for part, tree in trees.items() for n, a in tree.arrays(PARTS[part]).items()}
    run.finish(
        edgelet_model.KIND, arrays | rates._asdict(), layers=layers, credit=credit, curves=curves
    )
    print(f"{curve_table(curves)}\nWrote {out}")


def haar(
    positives: Positives,
    backgrounds: Backgrounds,
    out: Out,
    layers: Annotated[
        int, Option(min=1, max=len(_HAAR_STAGES), metavar="N", help="Of the cascade.")
    ] = len(_HAAR_STAGES),
    samples: Samples = 8000,
    seed: Seed = 0,
    workers: Workers = None,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """A cascade of people for detect.cascade. The same command resumes an interrupted training."""
    require_writable(out, replace)
    training, held_out = read_folders(positives, backgrounds)
    run = Training(out, _settings("haar", training, held_out, samples, seed))
    with training_threads(workers) as threads:
        trainer = LayerTrainer(HaarFeatures(), training, held_out, threads, samples, 0.97)
        cascade = cascade_of(run.layers("full_body", trainer, _HAAR_STAGES[:layers]))
        run.report("trying it on the held-out pictures")
        curves = {
            "full_body": cascade_curve(cascade, held_out, run.generator("verification"), threads)
        }
    run.finish(
        haar_file.KIND, haar_file.arrays_of(cascade), layers=layers, credit=credit, curves=curves
    )
    print(f"{curve_table(curves)}\nWrote {out}")


def part_masks(
    masks: Annotated[
        Path,
        Argument(
            metavar="MASKS", help="A folder of *_mask.png files, with a value for each person."
        ),
    ],
    out: Out,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """The shapes of body parts, by principal components, for the nodes that take their colours."""
    require_writable(out, replace)
    silhouettes, people, overlaps = learn_silhouettes(masks)
    about = {"recipe": "part-masks", "people": people, "credit": credit, "overlaps": overlaps}
    save_model(out, MASKS_KIND, silhouettes._asdict(), about)
    print(f"From {people} people. Overlap of a held-out mask with its reconstruction:")
    print(
        *(f"  {part}: {overlap}%" for part, overlap in overlaps.items()), f"Wrote {out}", sep="\n"
    )


def _settings(
    recipe: str, training: Pictures, held_out: Pictures, samples: int, seed: int
) -> dict[str, object]:
    """What a resumed training must have in common with the interrupted one."""
    pictures = training.digest()[:16] + held_out.digest()[:16]
    return {"recipe": recipe, "pictures": pictures, "samples": samples, "seed": seed}

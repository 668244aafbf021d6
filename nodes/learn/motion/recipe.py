"""The command `train motion`, whose options are the function's arguments."""

import hashlib
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import numpy as np
from typer import Argument, Option

from visiongraph import InputError
from visiongraph.toolkit import muted, read_tracks, thread_pool

from ...models.file import Arrays, save_model
from ...models.motion import KIND, MotionModel, motion_model_of
from ..options import Credit, Out, Replace, Seed, count_option
from ..training import Training, joined, require_writable
from .descent import box_batch, descended, first_network, pair_batch
from .samples import Boxes, Pairs, Rollouts
from .worlds import World

Labels = Annotated[
    list[Path] | None,
    Argument(
        metavar="[LABELS]...",
        help="Label files with track ids, or folders of them. Simulated motion is always added.",
    ),
]
_ROUNDS, _LEAST_FRAMES, _MOST_CELLS = 3, 20, 10**7


def motion(
    out: Out,
    labels: Labels = None,
    fps: Annotated[
        float | None, Option(metavar="RATE", min=0.1, help="The labels' frame rate.")
    ] = None,
    sequences: Annotated[
        int, count_option(1, 10_000, "How many each of three rounds makes.")
    ] = 500,
    steps: Annotated[
        int, count_option(1, 10**6, "How many steps of descent a round has.")
    ] = 25_000,
    seed: Seed = 0,
    credit: Credit = "",
    replace: Replace = False,
) -> None:
    """Learn how things move, for associate.learned and track.adaptive_correct."""
    require_writable(out, replace)
    if labels and not fps:
        raise InputError("give the frame rate of the labels, as in --fps 25.")
    worlds = [_read_world(file, fps or 0) for path in labels or () for file in _files_at(path)]
    digest = hashlib.sha256(b"".join(world.boxes.tobytes() for world in worlds)).hexdigest()[:12]
    settings = {"recipe": "motion", "labels": digest, "fps": fps, "sequences": sequences}
    training = Training(out, settings | {"steps": steps, "seed": seed})
    rng = training.generator("weights")
    model = MotionModel(*(first_network(name, rng) for name in MotionModel._fields))
    pairs: list[Pairs] = []
    boxes: list[Boxes] = []

    def fitted(rng: np.random.Generator) -> tuple[Arrays, str]:
        few = steps // 3 + 1
        by_pairs, pair_loss = descended(model.pairs, partial(pair_batch, pairs, rng), steps)
        by_boxes, box_loss = descended(model.boxes, partial(box_batch, joined(boxes), rng), few)
        losses = f": the loss is {pair_loss:.4f} for matches, and {box_loss:.4f} for boxes"
        return MotionModel(by_pairs, by_boxes).arrays(), losses

    # One thread gives the same sums on every machine. Later rounds meet its own mistakes.
    with thread_pool(1), muted(), TemporaryDirectory() as folder:
        for number in range(_ROUNDS):
            name, file = f"round {number + 1}", Path(folder, "model.npz")
            save_model(file, KIND, model.arrays(), {})
            rollouts = Rollouts(file, worlds, training.generator(f"sequences of {name}"))
            for _ in range(sequences):
                rollouts.run(is_taught=not number)
            pairs += rollouts.pairs
            boxes += rollouts.boxes
            training.report(f"{name}: {len(pairs):,} frames of matches")
            model = motion_model_of(training.step(name, fitted))
    training.finish(KIND, model.arrays(), credit=credit)
    print(f"Wrote {out}")


def _files_at(path: Path) -> list[Path]:
    """A sequence folder stands for its truth, and any other folder for all that is in it."""
    if not path.exists():
        raise InputError(f"{path} is not a folder or a file.")
    if (truth := path / "gt/gt.txt").is_file() or not path.is_dir():
        return [truth if path.is_dir() else path]
    inside = sorted(inner for inner in path.iterdir() if not inner.name.startswith("."))
    if not inside:
        raise InputError(f"{path} is empty. Give label files, or a folder of them.")
    return [file for inner in inside for file in _files_at(inner)]


def _read_world(path: Path, fps: float) -> World:
    # In truth, a confidence of 0 marks what is not to count.
    tables = {index: table[table.confidence != 0] for index, table in read_tracks(path).items()}
    tables = {index: table for index, table in tables.items() if len(table)}
    if len(tables) < _LEAST_FRAMES:
        raise InputError(f"{path} has boxes on fewer than {_LEAST_FRAMES} frames. Leave it out.")
    ids, first = np.unique(np.concatenate([table.ids for table in tables.values()])), min(tables)
    if ids[0] < 0:
        raise InputError(f"{path} has boxes without an id. Give labels, and not detections.")
    if (length := max(tables) - first + 1) * len(ids) > _MOST_CELLS:
        raise InputError(f"{path} has over {_MOST_CELLS:,} frames times tracks. Split it up.")
    boxes = np.full((length, len(ids), 4), np.nan)
    for index, table in tables.items():
        boxes[index - first, np.searchsorted(ids, table.ids)] = table.boxes
    width, height = np.nanmax(boxes[..., 2:], axis=(0, 1)).clip(16, 8192).astype(int).tolist()
    return World(boxes, fps, (width, height))

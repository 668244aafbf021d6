"""`visiongraph eval`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .arguments import FrameRange, frame_range


def eval(
    truth: Annotated[
        Path,
        Argument(metavar="TRUTH", help="A label file, a sequence folder, or a folder of them."),
    ],
    result: Annotated[
        Path, Argument(metavar="RESULT", help="A tracks file, a run's folder, or a folder of them.")
    ],
    iou: Annotated[float, Option(metavar="X", help="Least overlap of a match.")] = 0.5,
    frames: FrameRange = None,
    all_classes: Annotated[
        bool, Option("--all-classes", help="Score every class, not only MOT17's pedestrians.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print JSON in place of tables.")] = False,
) -> None:
    """Score tracks against labels."""
    from ..evaluate import score
    from ..evaluate.table import score_table

    scores = score(truth, result, iou=iou, frames=frame_range(frames), all_classes=all_classes)
    print(json.dumps(scores, indent=2) if as_json else score_table(scores))

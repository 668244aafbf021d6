"""`visiongraph eval`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .arguments import (
    Footage,
    FrameRange,
    InputOption,
    ScoreOption,
    Size,
    frame_range,
    picture_size,
)


def eval(
    truth: Annotated[
        Path,
        Argument(metavar="TRUTH", help="A label file, a sequence folder, or a folder of them."),
    ],
    result: Annotated[
        Path, Argument(metavar="RESULT", help="A tracks file, a run's folder, or a folder of them.")
    ],
    iou: Annotated[
        float, ScoreOption(metavar="X", help="A box matches a label if their IoU is at least this.")
    ] = 0.5,
    frames: FrameRange = None,
    all_classes: Annotated[
        bool, ScoreOption("--all-classes", help="Score every class, and not only the people.")
    ] = False,
    classes: Annotated[
        str | None, ScoreOption(metavar="NAMES", help="Score only these classes, such as car,bus.")
    ] = None,
    class_agnostic: Annotated[
        bool, ScoreOption("--class-agnostic", help="Let a box match a label of another class.")
    ] = False,
    footage: Footage = None,
    size: Size = None,
    first_frame: Annotated[
        int | None,
        InputOption(
            min=0, metavar="N", help="The truth's number for the first frame, if it is not 1."
        ),
    ] = None,
    result_first_frame: Annotated[
        int | None, InputOption(min=0, metavar="N", help="The result's number for the first frame.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON in place of tables.")] = False,
) -> None:
    """Score tracks against labels, and list the ID switches."""
    from ..evaluate import score
    from ..evaluate.table import score_table, switch_table
    from ..media.reading import Reading
    from ..runs.scoring import how_to_explain

    scores = score(
        truth,
        result,
        iou=iou,
        frames=frame_range(frames),
        all_classes=all_classes,
        classes=[name.strip() for name in classes.split(",")] if classes else None,
        class_agnostic=class_agnostic,
        footage=footage,
        size=Reading(picture_size(size)).size,
        first_frame=first_frame,
        result_first_frame=result_first_frame,
    )
    print(json.dumps(scores, indent=2) if as_json else score_table(scores))
    if scores["switches"] and not as_json:
        print("", switch_table(scores), *how_to_explain(result, scores["switches"][0]), sep="\n")

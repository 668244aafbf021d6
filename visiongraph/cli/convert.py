"""`visiongraph convert`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .arguments import Clip, Columns, FirstFrame, Footage, Fps, OutputOption, Size, picture_size


def convert(
    labels: Annotated[
        Path,
        Argument(
            metavar="LABELS", help="A label file, a folder of YOLO labels, or a run's folder."
        ),
    ],
    out: Annotated[Path, Argument(metavar="OUT", help="The new file, or for YOLO the new folder.")],
    to: Annotated[
        str,
        Option(metavar="FORMAT", help="One of mot, csv, jsonl, yolo, coco, coco-results and cvat."),
    ],
    footage: Footage = None,
    size: Size = None,
    fps: Fps = None,
    first_frame: FirstFrame = None,
    columns: Columns = None,
    class_name: Annotated[
        str | None, OutputOption(metavar="NAME", help="Give every box this class, such as person.")
    ] = None,
    boxes_only: Annotated[
        bool,
        OutputOption(
            "--boxes-only", help="Leave out the ids and scores, as for training a detector."
        ),
    ] = False,
    clip: Clip = False,
) -> None:
    """Write a file of boxes in another format."""
    from ..inputs.entry import check_fps
    from ..labels.convert import Conversion
    from ..media.reading import Reading
    from ..paths import expanded
    from ..text import counted

    check_fps(fps)
    how = Reading(picture_size(size), first_frame, columns.split(",") if columns else None)
    read = Conversion(
        expanded(labels), expanded(out), to, how, footage, fps, class_name, boxes_only, clip
    ).run()
    boxes = sum(map(len, read.tables.values()))
    print(
        f"Read {boxes} box{'es' * (boxes != 1)} in {counted(len(read.tables), 'frame')}, "
        f"and wrote {out}"
    )

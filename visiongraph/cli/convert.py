"""`visiongraph convert`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .arguments import Clip, Columns, FirstFrame, Footage, Fps, Size, reading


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
        str | None, Option(metavar="NAME", help="Give every box this class, such as person.")
    ] = None,
    boxes_only: Annotated[
        bool,
        Option("--boxes-only", help="Leave out the ids and scores, as for training a detector."),
    ] = False,
    clip: Clip = False,
) -> None:
    """Write a file of boxes in another format."""
    from ..inputs.entry import check_fps
    from ..labels.convert import Conversion
    from ..paths import expanded
    from ..text import counted

    check_fps(fps)
    how = reading(size=size, first_frame=first_frame, columns=columns)
    read = Conversion(
        expanded(labels), expanded(out), to, how, footage, fps, class_name, boxes_only, clip
    ).run()
    boxes = sum(map(len, read.tables.values()))
    print(
        f"Read {boxes} box{'es' * (boxes != 1)} in {counted(len(read.tables), 'frame')}, "
        f"and wrote {out}"
    )

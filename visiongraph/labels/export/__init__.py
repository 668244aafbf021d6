"""Writes labels in the formats of other tools, each of which is made from a whole run at once."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from .coco import write_coco, write_coco_results
from .collected import Collected
from .cvat import write_cvat
from .yolo import write_yolo


class Export(NamedTuple):
    ending: str
    """The suffix that is added to an output's name. It ends in a slash for a folder."""
    write: Callable[[Collected, Path], None]
    needs_size: bool


EXPORTS = {
    "yolo": Export("-yolo/", write_yolo, needs_size=True),
    "coco": Export(".coco.json", write_coco, needs_size=True),
    "coco-results": Export(".coco-results.json", write_coco_results, needs_size=False),
    "cvat": Export(".cvat.xml", write_cvat, needs_size=False),
}

__all__ = ["EXPORTS", "Collected"]

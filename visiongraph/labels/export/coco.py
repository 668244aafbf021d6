"""Writes COCO's JSON. An image that came without an id gets its frame's number, from 1."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...text import write_text
from .collected import Collected


def write_coco(collected: Collected, path: Path) -> None:
    # Some tools take the category 0 for none.
    numbers, names = collected.classes(first=1)
    images = (
        {"id": collected.image_id(shot), "file_name": collected.picture(shot)}
        | {"frame_id": shot.number + 1}
        | dict(zip(("width", "height"), shot.size or (), strict=False))
        for shot in collected.shots
        if collected.is_labelled(shot)
    )
    attributes = (row for shot in collected.with_boxes for row in collected.attributes(shot))
    boxes = zip(_results(collected, numbers, collected.has_scores), attributes, strict=True)
    annotations = (
        {"id": id, **box, "area": round(box["bbox"][2] * box["bbox"][3], 2)}
        # In ground truth, a score of 0 marks a box to ignore.
        | {"iscrowd": int(box.get("score") == 0), "segmentation": []}
        | _attributes(box, values)
        for id, (box, values) in enumerate(boxes, 1)
    )
    categories = [{"id": id, "name": name, "supercategory": ""} for id, name in names.items()]
    about = {"info": {"description": "Written by visiongraph"}, "licenses": []}
    start = json.dumps(about | {"categories": categories}).removesuffix("}")
    rest = f'"images": {_listed(images)}, "annotations": {_listed(annotations)}'
    write_text(path, f"{start}, {rest}}}\n")


def write_coco_results(collected: Collected, path: Path) -> None:
    results = _results(collected, collected.classes(first=1)[0], with_scores=True)
    write_text(path, _listed(results) + "\n")


def _attributes(box: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    """The field in which CVAT looks for a track's id and for attributes."""
    attributes = ({"track_id": box["track_id"]} if "track_id" in box else {}) | values
    return {"attributes": attributes} if attributes else {}


def _listed(entries: Iterable[Any]) -> str:
    """A JSON list. As text, the entries take a fifth of the memory that they take as mappings."""
    return f"[{', '.join(map(json.dumps, entries))}]"


def _results(
    collected: Collected, numbers: dict[int, int], with_scores: bool
) -> Iterator[dict[str, Any]]:
    for shot in collected.with_boxes:
        for id, (x1, y1, x2, y2), score, kind in collected.boxes(shot):
            box = [round(value, 2) for value in (x1, y1, x2 - x1, y2 - y1)]
            result: dict[str, Any] = {
                "image_id": collected.image_id(shot),
                "category_id": numbers[kind],
                "bbox": box,
            }
            result |= {"score": round(score, 4)} if with_scores else {}
            yield result | ({"track_id": id} if id != -1 else {})

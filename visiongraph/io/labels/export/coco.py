"""Writes COCO's JSON. An image that came without an id gets its frame's number, from 1."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ....text import write_text
from .collected import Collected


def write_coco(collected: Collected, path: Path) -> None:
    # Some tools take the category 0 for none.
    numbers, names = collected.classes(first=1)
    images = [
        {"id": collected.image_id(shot), "file_name": collected.picture(shot)}
        | {"frame_id": shot.number + 1}
        | dict(zip(("width", "height"), shot.size or (), strict=False))
        for shot in collected.shots
        if collected.is_labelled(shot)
    ]
    annotations: list[dict[str, Any]] = [
        {"id": id, **own, "area": round(own["bbox"][2] * own["bbox"][3], 2)}
        # In truth, a score of 0 marks what is not to count.
        | {"iscrowd": int(own.get("score") == 0), "segmentation": []}
        | ({"attributes": {"track_id": own["track_id"]}} if "track_id" in own else {})
        for id, own in enumerate(_results(collected, numbers, collected.has_scores), 1)
    ]
    categories = [{"id": id, "name": name, "supercategory": ""} for id, name in names.items()]
    about: dict[str, Any] = {"info": {"description": "Written by visiongraph"}, "licenses": []}
    content = about | {"categories": categories, "images": images, "annotations": annotations}
    write_text(path, json.dumps(content) + "\n")


def write_coco_results(collected: Collected, path: Path) -> None:
    results = _results(collected, collected.classes(first=1)[0], with_scores=True)
    write_text(path, json.dumps(list(results)) + "\n")


def _results(
    collected: Collected, numbers: dict[int, int], with_scores: bool
) -> Iterator[dict[str, Any]]:
    for shot in collected.shots:
        for id, (x1, y1, x2, y2), score, kind in collected.boxes(shot):
            box = [round(value, 2) for value in (x1, y1, x2 - x1, y2 - y1)]
            own: dict[str, Any] = {
                "image_id": collected.image_id(shot),
                "category_id": numbers[kind],
                "bbox": box,
            }
            own |= {"score": round(score, 4)} if with_scores else {}
            yield own | ({"track_id": id} if id != -1 else {})

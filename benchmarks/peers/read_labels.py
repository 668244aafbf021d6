"""`read_labels.py COCO RESULTS YOLO` prints the boxes that pycocotools and supervision read.

Each is a frame counted from 1, a class's name and four corners. YOLO's folder needs `images/`.
"""

import json
import sys
from pathlib import Path

import supervision
from pycocotools.coco import COCO


def coco_boxes(data: COCO) -> list[list[object]]:
    rows = ((a["image_id"], data.cats[a["category_id"]], a["bbox"]) for a in data.anns.values())
    return [[frame, kind["name"], x, y, x + w, y + h] for frame, kind, (x, y, w, h) in rows]


data_set, folder = COCO(sys.argv[1]), Path(sys.argv[3])
paths = (str(folder / name) for name in ("images", "labels", "data.yaml"))
yolo = supervision.DetectionDataset.from_yolo(*paths)
yolo_boxes = [
    [int(Path(name).stem[-6:]) + 1, yolo.classes[kind], *box]
    for name, found in yolo.annotations.items()
    for kind, box in zip(found.class_id.tolist(), found.xyxy.tolist(), strict=True)
]
print(json.dumps([coco_boxes(data_set), coco_boxes(data_set.loadRes(sys.argv[2])), yolo_boxes]))

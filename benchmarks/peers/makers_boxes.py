"""Run in the makers' environment: what their own packages find in pictures, with an ONNX file.

Arguments: the model, a .npy file of BGR pictures, the least score, the most overlap, the output.
"""

import os
import pickle
import sys
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import numpy as np


def by_ultralytics(model: str, pictures: Any, least: float, overlap: float) -> list[dict[str, Any]]:
    os.environ.update(YOLO_OFFLINE="1", YOLO_AUTOINSTALL="0", YOLO_CONFIG_DIR=mkdtemp())
    from ultralytics import YOLO, settings

    settings.update(sync=False)
    theirs, found = YOLO(model), []
    for picture in pictures:
        [result] = theirs(
            picture, conf=least, iou=overlap, classes=[0], retina_masks=True, verbose=False
        )
        found.append({"boxes": result.boxes.xyxy.numpy()})
        if result.keypoints is not None:
            found[-1]["keypoints"] = result.keypoints.data.numpy()
        if result.masks is not None:
            found[-1]["mask"] = result.masks.data.numpy() > 0
    return found


def by_yolox(model: str, pictures: Any, least: float, overlap: float) -> list[dict[str, Any]]:
    import onnxruntime
    from yolox.data.data_augment import preproc
    from yolox.utils import demo_postprocess, multiclass_nms

    session, found = onnxruntime.InferenceSession(model), []
    [port] = session.get_inputs()
    for picture in pictures:
        planes, ratio = preproc(picture, port.shape[2:])
        [rows] = demo_postprocess(session.run(None, {port.name: planes[None]})[0], port.shape[2:])
        corners = (
            np.hstack([rows[:, :2] - rows[:, 2:4] / 2, rows[:, :2] + rows[:, 2:4] / 2]) / ratio
        )
        kept = multiclass_nms(corners, rows[:, 4:5] * rows[:, 5:6], overlap, least)
        found.append({"boxes": np.empty((0, 4)) if kept is None else kept[:, :4]})
    return found


if __name__ == "__main__":
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    file, pictures, least, overlap, out = sys.argv[1:]
    find = by_yolox if "yolox" in Path(file).name else by_ultralytics
    Path(out).write_bytes(pickle.dumps(find(file, np.load(pictures), float(least), float(overlap))))

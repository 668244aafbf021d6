"""Run in the makers' environment: export a classifier, and classify pictures with its PyTorch form.

Arguments: `timm` or `ultralytics`, and a folder with `pictures.npz` in BGR. It writes `model.onnx`
and `theirs.npy` there.
"""

import json
import os
import sys
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import numpy as np
import PIL.Image
import torch


def by_timm(folder: Path, pictures: list[Any]) -> list[Any]:
    import timm.data
    import timm.utils.onnx

    model = timm.create_model("resnet18.a1_in1k", pretrained=True).eval()
    timm.utils.onnx.onnx_export(model, str(folder / "model.onnx"), batch_size=1)
    names = [terms.split(",")[0] for terms in timm.data.ImageNetInfo().label_descriptions()]
    config = {"pretrained_cfg": model.pretrained_cfg, "label_names": names}
    (folder / "config.json").write_text(json.dumps(config))
    transform = timm.data.create_transform(**timm.data.resolve_model_data_config(model))
    inputs = (transform(PIL.Image.fromarray(picture[..., ::-1])) for picture in pictures)
    return [model(one[None]).softmax(1)[0].detach().numpy() for one in inputs]


def by_ultralytics(folder: Path, pictures: list[Any]) -> list[Any]:
    os.environ.update(YOLO_OFFLINE="1", YOLO_AUTOINSTALL="0", YOLO_CONFIG_DIR=mkdtemp())
    from ultralytics import YOLO, settings
    from ultralytics.data.augment import classify_transforms

    settings.update(sync=False)
    torch.manual_seed(0)
    model = YOLO("yolo11n-cls.yaml")
    # Random weights give every picture the same answer, until batch normalisation fits the data.
    some = [classify_transforms(224)(PIL.Image.fromarray(p[..., ::-1])) for p in pictures[::4]]
    for layer in model.model.modules():
        if isinstance(layer, torch.nn.BatchNorm2d):
            layer.momentum = 1.0
    with torch.no_grad():
        model.model.train()(torch.stack(some))
        model.model.model[-1].linear.weight *= 20
    model.model.eval()
    Path(model.export(format="onnx", imgsz=224, simplify=False)).rename(folder / "model.onnx")
    return [model(p, imgsz=224, verbose=False)[0].probs.data.numpy() for p in pictures]


if __name__ == "__main__":
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    maker, folder = sys.argv[1], Path(sys.argv[2]).absolute()
    os.chdir(folder)
    classify = {"timm": by_timm, "ultralytics": by_ultralytics}[maker]
    np.save("theirs.npy", classify(folder, list(np.load("pictures.npz").values())))
